import { quote } from '../model/text.ts';
import type { CsvHeader } from './edge-lines.ts';
import { DELIMITERS, REQUIRED_COLUMNS, type RowProblem } from './edge-row.ts';

const NO_HEADER = 'found no header row with the columns from, relation and to';
const NAMES_SHOWN = 8;

/** The first of the lines that `mayBeHeader` lets through to have all three columns. */
export function findHeader(lines: readonly string[], mayBeHeader: (text: string) => boolean): CsvHeader | undefined {
  for (const header of readings(lines, mayBeHeader)) if (missingFrom(header).length === 0) return header;
  return undefined;
}

/** Points at the line that comes nearest to being a header. */
export function whyNoHeader(lines: readonly string[]): RowProblem {
  if (lines.every((text) => text.trim() === '')) return { line: 1, message: `the file is empty: ${NO_HEADER}` };
  let problem: RowProblem = { line: 1, message: `${NO_HEADER}, and no JSON or YAML list` };
  let fewest: number = REQUIRED_COLUMNS.length;
  for (const header of readings(lines, () => true)) {
    const missing = missingFrom(header);
    if (missing.length === 0 || missing.length >= fewest) continue;
    fewest = missing.length;
    const [has, lacks] = [header.names.slice(0, NAMES_SHOWN), missing].map((names) =>
      names.map((name) => quote(name)).join(', '),
    );
    problem = { line: header.line, message: `${NO_HEADER}: this line has ${has}, and lacks ${lacks}` };
  }
  return problem;
}

/** Each line as a header, by each delimiter. */
function* readings(lines: readonly string[], mayBeHeader: (text: string) => boolean): Generator<CsvHeader> {
  const declared = /^"?sep=(.)/i.exec(lines[0] ?? '')?.[1];
  for (const [index, text] of lines.entries()) {
    if (!mayBeHeader(text)) continue;
    for (const delimiter of declared ? [declared, ...DELIMITERS] : DELIMITERS)
      yield { line: index + 1, delimiter, names: text.split(delimiter).map(columnName) };
  }
}

function missingFrom({ names }: CsvHeader): string[] {
  return REQUIRED_COLUMNS.filter((column) => !names.includes(column));
}

function columnName(cell: string): string {
  return cell
    .trim()
    .replace(/^"(.*)"$/, '$1')
    .trim()
    .toLowerCase();
}
