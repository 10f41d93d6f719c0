// This build needs no Node, so the console can use it too.
import { CsvError, parse } from 'csv-parse/browser/esm/sync';
import { isRecord } from '../model/collections.ts';
import type { Edge } from '../model/edge.ts';
import { parseJson } from '../model/json.ts';
import {
  badRow,
  DELIMITERS,
  edgeFrom,
  type Finding,
  type FormatReader,
  problemAt,
  type ReadOptions,
} from './edge-row.ts';

/** The edge on a line, or nothing if the line is layout. It throws a refusal for a bad line. */
type ReadLine = (text: string, line: number) => Edge | undefined;

const LONGEST_LINE = 1024 * 1024;
const PLAIN_CELL = /^(?:[^"]*|"[^"]*")$/;
const ENTITY = /^\s*"?[A-Za-z_][\w.-]*:\S/;
const JSON_OR_YAML_EDGE = /^\s*[[{-][\s[{"']*(?:from|relation|to|expires)["']?\s*:/;

/** Reads a format with one edge on each line. No id holds a line end, so a stray quote spoils only its own line. */
export class LineReader implements FormatReader {
  stuck = false;
  readonly #readLine: ReadLine;
  #unfinished = '';
  #line = 0;

  constructor(readLine: ReadLine) {
    this.#readLine = readLine;
  }

  read(text: string, isLast: boolean): Finding[] {
    const lines = (this.#unfinished + text).split('\n');
    this.#unfinished = isLast ? '' : (lines.pop() ?? '');
    const findings: Finding[] = [];
    for (const content of lines) {
      const line = ++this.#line;
      try {
        const edge = this.#readLine(content, line);
        if (edge) findings.push({ edge, line });
      } catch (error) {
        findings.push(problemAt(line, error));
      }
    }
    this.stuck = this.#unfinished.length > LONGEST_LINE;
    if (this.stuck) findings.push({ line: this.#line + 1, message: 'this line is longer than the limit of 1 MB' });
    return findings;
  }
}

export function jsonLine(options: ReadOptions): ReadLine {
  return (text) => {
    const json = text.trim();
    if (json === '') return undefined;
    const value = parseJson(json, 'this line');
    if (!isRecord(value)) throw badRow('expected one JSON object');
    return edgeFrom(Object.keys(value), Object.values(value), options);
  };
}

export interface CsvHeader {
  readonly line: number;
  readonly delimiter: string;
  readonly names: readonly string[];
}

export function csvLine({ line: headerLine, delimiter, names }: CsvHeader, options: ReadOptions): ReadLine {
  return (text, line) => {
    if (line < headerLine && looksLikeEdge(text, delimiter))
      throw badRow(`this looks like an edge, but comes before the header on line ${headerLine}`);
    if (line <= headerLine) return undefined;
    const cells = cellsOf(text, delimiter);
    // Files that were joined end to end repeat their header.
    const isHeader = cells.length === names.length && cells.every((cell, index) => cell.toLowerCase() === names[index]);
    return isHeader || cells.every((cell) => cell === '') ? undefined : edgeFrom(names, cells, options);
  };
}

/** In any format, since files that were joined end to end need not share one, and a title is skipped in silence. */
function looksLikeEdge(text: string, delimiter: string): boolean {
  const hasTwoEntities = (mark: string): boolean => text.split(mark).filter((cell) => ENTITY.test(cell)).length > 1;
  return [delimiter, ...DELIMITERS].some(hasTwoEntities) || JSON_OR_YAML_EDGE.test(text);
}

/** Space around a cell is layout. An id that really ends in a space has to be quoted. */
function cellsOf(text: string, delimiter: string): string[] {
  const cells = text.split(delimiter).map((cell) => cell.trim());
  // The parser takes twenty times as long, and only a quoted delimiter or quote needs it.
  if (!text.includes('"')) return cells;
  if (cells.every((cell) => PLAIN_CELL.test(cell))) return cells.map((cell) => cell.replaceAll('"', ''));
  try {
    return parse(text, { delimiter, trim: true, relax_quotes: true })[0] ?? [];
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const cause = error.code === 'CSV_QUOTE_NOT_CLOSED' ? 'a quote is not closed on this line' : 'a quote is misplaced';
    throw badRow(`this is not valid CSV: ${cause}`, 'quote the whole cell, and double each quote inside it');
  }
}
