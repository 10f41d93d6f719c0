import { Refusal } from '../model/refusal.ts';
import { type CsvHeader, csvLine, DELIMITERS, jsonLine, LineReader } from './edge-lines.ts';
import { ListReader } from './edge-list.ts';
import {
  describeRowProblem,
  type EdgeRow,
  type Finding,
  type FormatReader,
  isProblem,
  REQUIRED_COLUMNS,
  type ReadOptions,
} from './edge-row.ts';

export { edgesInList } from './edge-list.ts';
export type { EdgeRow } from './edge-row.ts';

/** The format is told from at least this much text. */
const SAMPLE = 64 * 1024;
const NO_FORMAT = 'found no header row with the columns from, relation and to, and no JSON or YAML list';

/** Reads a whole edge file, and refuses it at its first problem. */
export function parseEdgeFile(text: string, options: ReadOptions = {}): EdgeRow[] {
  return requireRows(new EdgeFileReader(options).read(text, true));
}

export function requireRows(findings: Finding[]): EdgeRow[] {
  const problem = findings.find(isProblem);
  if (problem) throw new Refusal('invalid_edge', describeRowProblem(problem));
  return findings as EdgeRow[];
}

/**
 * Reads CSV, JSON Lines, or a JSON or YAML list, going by the content, from text in pieces of any size.
 * Ids are taken exactly as written.
 */
export class EdgeFileReader {
  readonly #options: ReadOptions;
  #format: FormatReader | undefined;
  #held = '';

  constructor(options: ReadOptions) {
    this.#options = options;
  }

  /** True after a fault past which the file cannot be read. */
  get stuck(): boolean {
    return this.#format?.stuck ?? false;
  }

  read(piece: string, isLast: boolean): Finding[] {
    this.#held += piece;
    // A CR may be the first half of a CRLF.
    if (!isLast && (this.#held.endsWith('\r') || (!this.#format && this.#held.length < SAMPLE))) return [];
    const text = (this.#format ? this.#held : this.#held.replace(/^\uFEFF+/, '')).replace(/\r\n?/g, '\n');
    this.#held = '';
    this.#format ??= readerFor(text.split('\n'), this.#options);
    return this.#format.read(text, isLast);
  }
}

function readerFor(lines: readonly string[], options: ReadOptions): FormatReader {
  const header = findHeader(lines);
  if (header) return new LineReader(csvLine(header, options));
  const first = lines.find((line) => !/^\s*(#|---\s*(#|$)|$)/.test(line)) ?? '';
  if (/^\s*\{/.test(first)) return new LineReader(jsonLine(options));
  if (/^\s*[[-]/.test(first)) return new ListReader(first, options);
  return { stuck: true, read: () => [{ line: 1, message: NO_FORMAT }] };
}

function findHeader(lines: readonly string[]): CsvHeader | undefined {
  const declared = /^"?sep=(.)/i.exec(lines[0] ?? '')?.[1];
  for (const [index, text] of lines.entries()) {
    // A line of JSON or YAML may hold the three words too, but only among colons.
    if (text.includes(':')) continue;
    for (const delimiter of declared ? [declared, ...DELIMITERS] : DELIMITERS) {
      const names = text.split(delimiter).map(columnName);
      if (REQUIRED_COLUMNS.every((column) => names.includes(column))) return { line: index + 1, delimiter, names };
    }
  }
  return undefined;
}

function columnName(cell: string): string {
  return cell
    .trim()
    .replace(/^"(.*)"$/, '$1')
    .trim()
    .toLowerCase();
}
