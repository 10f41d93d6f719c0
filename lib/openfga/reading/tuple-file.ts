import { extname } from 'node:path';
import { Refusal } from '../../base/refusal.ts';
import type { YamlReader } from '../../base/yaml/yaml-reader.ts';
import type { YamlNode } from '../../base/yaml/yaml-tree.ts';
import { DISK } from '../../edge-files/disk-files.ts';
import { type LineAt, parseFile } from '../../edge-files/parse-file.ts';
import { contextIn } from './context.ts';
import { formProblem, placeIn, type Tuple, type TupleCondition } from './tuple.ts';
import { parseTupleCsv } from './tuple-csv.ts';
import { parseMergedYaml } from './yaml-merge.ts';

/** A YAML or JSON file that is being read. */
export interface Source {
  readonly reader: YamlReader;
  readonly path: string;
  readonly lineAt: LineAt;
}

/** Reads YAML, JSON, JSON Lines or CSV, going by the extension as OpenFGA does. */
export function readTupleFile(path: string): Promise<Tuple[]> {
  const extension = extname(path).toLowerCase();
  return parseFile(DISK, path, (written) => {
    const text = written.replace(/^\uFEFF/, '');
    // A failed export leaves such a file, and losing the tuples of a `but not` would widen access.
    if (text.trim() === '') throw new Refusal('invalid_request', 'the file is empty');
    if (extension === '.csv') return parseTupleCsv(text, path);
    // With a dash before each line it is a YAML list, whose problems come with their lines.
    const list = extension === '.jsonl' ? text.replace(/^[ \t]*(?=\S)/gm, '- ') : text;
    return parseMergedYaml(list, (reader, root, lineAt) =>
      tuplesInList({ reader, path, lineAt }, unwrapped(reader, root)),
    );
  });
}

export function tuplesInList({ reader, path, lineAt }: Source, list: YamlNode | undefined): Tuple[] {
  return reader.items(list, 'the tuples').flatMap((item) => {
    const fields = reader.fields(keyIn(item), 'a tuple', ['user', 'relation', 'object'], ['condition']);
    const [user, relation, object] = (['user', 'relation', 'object'] as const).map(
      (key) => reader.text(fields[key], `"${key}"`)?.text,
    );
    const condition = fields.condition?.kind === 'nothing' ? undefined : conditionIn(reader, fields.condition);
    if (user === undefined || relation === undefined || object === undefined) return [];
    const tuple = { user, relation, object, condition, place: placeIn(path, lineAt(item.offset)) };
    const problem = formProblem(tuple);
    return problem ? (reader.problems.add(item.offset, problem) ?? []) : [tuple];
  });
}

function conditionIn(reader: YamlReader, node: YamlNode | undefined): TupleCondition | undefined {
  const fields = reader.fields(node, '"condition"', ['name'], ['context']);
  const name = reader.text(fields.name, '"name"');
  if (name?.text === '') reader.problems.add(name.offset, 'the name of the condition is empty');
  return name && { name: name.text, context: contextIn(reader, fields.context) };
}

/** What OpenFGA's Read answers is `{ tuples: [{ key, timestamp }], continuation_token }`. */
function unwrapped(reader: YamlReader, root: YamlNode | undefined): YamlNode | undefined {
  if (root?.kind !== 'map') return root;
  const { tuples, continuation_token: token } = reader.fields(root, 'a tuple file', ['tuples'], ['continuation_token']);
  if (token?.kind === 'text' && token.text !== '')
    reader.problems.add(token.offset, 'this is only one page of the tuples', 'read all of the pages into one file');
  return tuples;
}

function keyIn(item: YamlNode): YamlNode {
  const entries = item.kind === 'map' ? item.entries.filter(([key]) => key.text !== 'timestamp') : [];
  return entries.length === 1 && entries[0]?.[0].text === 'key' ? entries[0][1] : item;
}
