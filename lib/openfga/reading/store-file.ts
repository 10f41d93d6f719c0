import type { YamlReader } from '../../base/yaml/yaml-reader.ts';
import type { YamlNode } from '../../base/yaml/yaml-tree.ts';
import { DISK } from '../../edge-files/disk-files.ts';
import { parseFile, within } from '../../edge-files/parse-file.ts';
import type { Model } from '../model.ts';
import { type Assertion, AssertionReader } from './assertions.ts';
import { parseModel, readModelFile } from './read-model.ts';
import type { Tuple } from './tuple.ts';
import { readTupleFile, type Source, tuplesInList } from './tuple-file.ts';
import { parseMergedYaml } from './yaml-merge.ts';

export interface StoreTest {
  readonly name?: string;
  /** They count beside the store's, for this test alone. */
  readonly tuples: readonly Tuple[];
  readonly assertions: readonly Assertion[];
}

export interface Store {
  readonly model: Model;
  readonly tuples: readonly Tuple[];
  readonly tests: readonly StoreTest[];
}

interface TupleSources {
  readonly tuples: readonly Tuple[];
  readonly files: readonly string[];
}

const TUPLE_KEYS = ['tuples', 'tuple_file', 'tuple_files'] as const;
const STORE_KEYS = ['name', 'description', 'model', 'model_file', ...TUPLE_KEYS, 'tests'] as const;
const TEST_KEYS = ['name', 'description', ...TUPLE_KEYS, 'check', 'list_objects', 'list_users'] as const;

/** Reads a store file and the files that it names. A model's file by itself is a store with no tuples or tests. */
export async function loadStore(path: string): Promise<Store> {
  if (/\.(fga|mod)$/i.test(path)) return { model: await readModelFile(path), tuples: [], tests: [] };
  // The assertions are checked against the model, so that is read first.
  const { text, inline, file } = await parseFile(DISK, path, (text) => ({
    text,
    ...parseMergedYaml(text, readModelSource),
  }));
  const model = inline ? parseModel(inline, `${path}: in "model"`) : await readModelFile(DISK.beside(path, file ?? ''));
  const written = within(path, () =>
    parseMergedYaml(text, (reader, root, lineAt) => {
      const fields = reader.fields(root, 'a store', [], STORE_KEYS);
      const source = { reader, path, lineAt };
      const tests = reader.items(fields.tests, '"tests"').map((test) => readTest(source, test, model));
      return { ...readTupleSources(source, fields), tests };
    }),
  );
  const gather = async ({ tuples, files }: TupleSources): Promise<Tuple[]> => {
    const lists = [tuples];
    for (const name of files) lists.push(await readTupleFile(DISK.beside(path, name)));
    return lists.flat();
  };
  const tuples = await gather(written);
  const tests: StoreTest[] = [];
  for (const test of written.tests) tests.push({ ...test, tuples: await gather(test) });
  return { model, tuples, tests };
}

/** As in OpenFGA, `model` wins over `model_file`. */
function readModelSource(reader: YamlReader, root: YamlNode | undefined): { inline?: string; file?: string } {
  const fields = reader.fields(root, 'a store', [], STORE_KEYS);
  const [inline, file] = [
    optionalText(reader, fields.model, 'model'),
    optionalText(reader, fields.model_file, 'model_file'),
  ];
  if (root?.kind === 'map' && !inline && !file)
    reader.problems.add(root.offset, 'a store needs "model" or "model_file"');
  return { inline, file };
}

function readTest(source: Source, node: YamlNode, model: Model): StoreTest & TupleSources {
  const { reader } = source;
  const fields = reader.fields(node, 'a test', [], TEST_KEYS);
  const read = new AssertionReader(source, model);
  return {
    name: optionalText(reader, fields.name, 'name'),
    ...readTupleSources(source, fields),
    assertions: [
      ...reader.items(fields.check, '"check"').flatMap((item) => read.check(item)),
      ...reader.items(fields.list_objects, '"list_objects"').flatMap((item) => read.listObjects(item)),
      ...reader.items(fields.list_users, '"list_users"').flatMap((item) => read.listUsers(item)),
    ],
  };
}

function readTupleSources(
  source: Source,
  fields: Partial<Record<(typeof TUPLE_KEYS)[number], YamlNode>>,
): TupleSources {
  const { reader } = source;
  const files = [fields.tuple_file, ...reader.items(fields.tuple_files, '"tuple_files"')];
  return {
    tuples: tuplesInList(source, fields.tuples),
    files: files.flatMap((file) => optionalText(reader, file, 'tuple_file') ?? []),
  };
}

/** OpenFGA's export writes a key that it has no value for as empty. */
function optionalText(reader: YamlReader, node: YamlNode | undefined, key: string): string | undefined {
  return node?.kind === 'nothing' ? undefined : reader.text(node, `"${key}"`)?.text || undefined;
}
