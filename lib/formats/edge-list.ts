import { withHint } from '../model/hint.ts';
import type { Locate } from '../model/problems.ts';
import { YamlReader } from '../model/yaml-reader.ts';
import { readYamlTree, type YamlNode } from '../model/yaml-tree.ts';
import {
  type EdgeRow,
  type Finding,
  type FormatReader,
  problemAt,
  REQUIRED_COLUMNS,
  type ReadOptions,
  readExpiry,
} from './edge-row.ts';

/** A list up to this long is parsed whole, so that its aliases work. A longer one is parsed a part at a time. */
const WHOLE_LIST = 1024 * 1024;
const PART = 32 * 1024;
/** Between two edges of a bracketed list. Should it match in an id or a comment, the part before it fails to parse. */
const BRACKETED_GAP = /\}\s*,(?:\s|#.*\n)*(?=\{\s*["']?(?:from|relation|to|expires)["']?\s*:)/g;
/** The same in JSON, where it cannot match in an id, whose quotes are escaped. */
const JSON_GAP = /\}\s*,(?:\s|#.*\n)*(?=\{\s*"(?:from|relation|to|expires)"\s*:)/g;
const STARTS_AS_JSON = /^\s*\[\s*\{\s*"/;

export function edgesInList(
  reader: YamlReader,
  list: YamlNode | undefined,
  lineAt: (offset: number) => number,
  { timeZone }: ReadOptions = {},
): EdgeRow[] {
  return reader.items(list, 'the edges').flatMap((item) => {
    const fields = reader.fields(item, 'an edge', REQUIRED_COLUMNS, ['expires']);
    const expires = fields.expires?.kind === 'nothing' ? undefined : reader.text(fields.expires, '"expires"');
    const [from, relation, to] = REQUIRED_COLUMNS.map((column) => reader.text(fields[column], `"${column}"`)?.text);
    if (from === undefined || relation === undefined || to === undefined) return [];
    const line = lineAt(item.offset);
    if (!expires?.text) return [{ edge: { from, relation, to }, line }];
    try {
      return [{ edge: { from, relation, to, expires: readExpiry(expires.text, timeZone) }, line }];
    } catch (error) {
      reader.problems.add(expires.offset, problemAt(line, error).message);
      return [];
    }
  });
}

/** Reads a JSON or YAML list. A syntax tree takes many times its text's memory, so a long list is cut between edges. */
export class ListReader implements FormatReader {
  stuck = false;
  readonly #options: ReadOptions;
  readonly #isBracketed: boolean;
  readonly #gap: RegExp;
  #pending = '';
  #isCut = false;
  /** What to add to a line of the pending text, and to a column of its first line, for the place in the file. */
  #shift = { lines: 0, columns: 0 };

  /** `firstLine` is the one that opens the list. */
  constructor(firstLine: string, options: ReadOptions) {
    this.#options = options;
    this.#isBracketed = firstLine.trimStart().startsWith('[');
    this.#gap = this.#isBracketed ? BRACKETED_GAP : new RegExp(`\n(?= {${firstLine.search(/\S/)}}-\\s)`, 'g');
  }

  read(text: string, isLast: boolean): Finding[] {
    this.#pending += text;
    if (isLast) return this.#parse(this.#pending);
    this.#isCut ||= this.#pending.length > WHOLE_LIST;
    const findings: Finding[][] = [];
    while (this.#isCut && !this.stuck) {
      const gap = STARTS_AS_JSON.test(this.#pending) ? JSON_GAP : this.#gap;
      gap.lastIndex = PART;
      if (!gap.test(this.#pending)) break;
      findings.push(this.#parseUpTo(gap.lastIndex));
    }
    if (!this.stuck && this.#pending.length > WHOLE_LIST) {
      this.stuck = true;
      const message = 'a list of over 1 MB is read in parts, and no edge ends near here (use CSV or JSON Lines)';
      findings.push([{ line: this.#shift.lines + 1, message }]);
    }
    return findings.flat();
  }

  #parseUpTo(end: number): Finding[] {
    const [opening, closing] = this.#isBracketed ? ['[', ']'] : ['', ''];
    const part = this.#pending.slice(0, end);
    const findings = this.#parse(part + closing);
    const lines = part.split('\n');
    const columns = (lines.length > 1 ? 0 : this.#shift.columns) + (lines.at(-1)?.length ?? 0) - opening.length;
    this.#shift = { lines: this.#shift.lines + lines.length - 1, columns };
    this.#pending = opening + this.#pending.slice(end);
    return findings;
  }

  #parse(text: string): Finding[] {
    const { root, problems, locate } = readYamlTree(text);
    const inFile = ({ line, column }: ReturnType<Locate>): ReturnType<Locate> => ({
      line: line + this.#shift.lines,
      column: line === 1 ? column + this.#shift.columns : column,
    });
    const rows = edgesInList(new YamlReader(problems), root, (offset) => inFile(locate(offset)).line, this.#options);
    this.stuck = root === undefined;
    const faults = problems
      .inFileOrder()
      .map(({ message, hint, ...place }) => ({ ...inFile(place), message: withHint(message, hint) }));
    return [...faults, ...rows].sort((a, b) => a.line - b.line);
  }
}
