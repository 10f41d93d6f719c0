import { decodeText } from '../base/decode-text.ts';
import { describeProblem, type Locate, type Problem } from '../base/problems.ts';
import { Refusal } from '../base/refusal.ts';
import { printable } from '../base/text.ts';
import { YamlReader } from '../base/yaml/yaml-reader.ts';
import { readYamlTree, type YamlNode } from '../base/yaml/yaml-tree.ts';
import type { Reading } from './reading/file-kind.ts';
import { FileReader } from './reading/file-reader.ts';
import { type Place, requireRows } from './reading/rows.ts';
import { mayBeWorkbook } from './workbook/signature.ts';

export type LineAt = (offset: number) => number;

/** Where files come from: the disk, or those that a browser was given. */
export interface FileSource {
  /** It refuses a file that it does not have with `not_found`. */
  read(path: string): Promise<Uint8Array>;
  /** Where a name that is written in `file` points. */
  beside(file: string, name: string): string;
}

/** Reads a text file as people save it. A refusal says which file is at fault. */
export async function parseFile<Value>(
  files: FileSource,
  path: string,
  parse: (text: string) => Value,
): Promise<Value> {
  const bytes = await files.read(path);
  return within(path, () => parse(decodeText(bytes, 'the file')));
}

/** All the rows of an edge or attribute file, read whole. It is refused at its first problem. */
export async function readRows<Row extends Place>(
  files: FileSource,
  path: string,
  options: Reading<Row>,
): Promise<Row[]> {
  const bytes = await files.read(path);
  const inSheet = mayBeWorkbook(bytes) && (await (await import('./workbook/read-sheet.ts')).readSheet(bytes, options));
  return within(path, () => requireRows(inSheet || new FileReader(options).read(decodeText(bytes, 'the file'), true)));
}

/** Reads YAML or JSON, and refuses it with every problem that was found on the way. */
export function parseYaml<Value>(
  text: string,
  read: (reader: YamlReader, root: YamlNode | undefined, lineAt: LineAt, locate: Locate) => Value,
): Value {
  const { root, problems, locate } = readYamlTree(text);
  const value = read(new YamlReader(problems), root, (offset) => locate(offset).line, locate);
  const errors = problems.inFileOrder();
  if (errors.length > 0) throw refusalFor(errors);
  return value;
}

/** Puts a place before each line of any refusal. */
export function within<Value>(place: string, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw placed(place, error);
  }
}

function placed(place: string, error: unknown): unknown {
  if (!(error instanceof Refusal)) return error;
  const message = error.message.replace(/^/gm, () => `${printable(place)}: `);
  return new Refusal(error.code, message, error.details);
}

export function refusalFor(problems: readonly Problem[]): Refusal {
  return new Refusal('invalid_request', problems.map(describeProblem).join('\n'));
}
