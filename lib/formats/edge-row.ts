import type { Edge } from '../model/edge.ts';
import { hintFor, withHint } from '../model/hint.ts';
import { Refusal } from '../model/refusal.ts';
import { quote } from '../model/text.ts';
import { readWrittenInstant } from './written-instant.ts';

export interface EdgeRow {
  readonly edge: Edge;
  readonly line: number;
}

export interface RowProblem {
  readonly line: number;
  /** Given for a JSON or YAML list, which may be all on one line. */
  readonly column?: number;
  readonly message: string;
}

export type Finding = EdgeRow | RowProblem;

export interface ReadOptions {
  /** The zone of dates and times that have none, such as `UTC` or `Europe/Paris`. */
  readonly timeZone?: string;
}

/** Reads one format from text that comes in pieces, each of whose lines ends in LF. */
export interface FormatReader {
  read(text: string, isLast: boolean): Finding[];
  /** True after a fault past which the file cannot be read. */
  readonly stuck: boolean;
}

export const DELIMITERS = [',', ';', '\t', '|'];
export const REQUIRED_COLUMNS = ['from', 'relation', 'to'] as const;
const COLUMNS: readonly string[] = [...REQUIRED_COLUMNS, 'expires'];

export function isProblem(finding: Finding): finding is RowProblem {
  return 'message' in finding;
}

export function describeRowProblem({ line, column, message }: RowProblem): string {
  return `line ${line}${column === undefined ? '' : `, column ${column}`}: ${message}`;
}

/** A refusal as the problem of one line. Any other error is thrown on. */
export function problemAt(line: number, error: unknown): RowProblem {
  if (!(error instanceof Refusal)) throw error;
  const { message, details } = error;
  return { line, message: withHint(message, details.hint) };
}

/** A value under any other name is refused, since dropping a misspelt expiry would widen access. */
export function edgeFrom(names: readonly string[], values: readonly unknown[], { timeZone }: ReadOptions): Edge {
  const fields: Partial<Record<string, string>> = {};
  for (const [index, value] of values.entries()) {
    if (value === '' || value === null) continue;
    const name = names[index] || `column ${index + 1}`;
    if (!COLUMNS.includes(name)) {
      const hint = names[index] ? unknownNameHint(name) : 'quote a cell that holds the delimiter';
      throw badRow(`${quote(name)} is not one of from, relation, to and expires`, hint);
    }
    if (typeof value !== 'string') throw badRow(`${quote(name)} must be text`);
    if (fields[name] !== undefined) throw badRow(`${quote(name)} is given twice`);
    fields[name] = value;
  }
  const required = (name: string): string => {
    const value = fields[name];
    if (value === undefined) throw badRow(`${quote(name)} is missing`);
    return value;
  };
  const edge = { from: required('from'), relation: required('relation'), to: required('to') };
  return fields.expires === undefined ? edge : { ...edge, expires: readExpiry(fields.expires, timeZone) };
}

export function readExpiry(written: string, timeZone: string | undefined): string {
  try {
    return readWrittenInstant(written, timeZone);
  } catch (error) {
    throw error instanceof Refusal ? badRow(`the expiry ${error.message}`, error.details.hint) : error;
  }
}

export function badRow(message: string, hint?: string): Refusal {
  return new Refusal('invalid_edge', message, { hint });
}

function unknownNameHint(name: string): string {
  const hint = hintFor(name, COLUMNS);
  return hint?.endsWith('?') ? hint : 'rename it, or remove it';
}
