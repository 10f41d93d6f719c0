import { decodeText } from '../../lib/base/decode-text.ts';
import { LIMITS } from '../../lib/base/limits.ts';
import { Refusal, refusalOr } from '../../lib/base/refusal.ts';
import { withHint } from '../../lib/base/spelling/hint.ts';
import { printable } from '../../lib/base/text.ts';
import { asEdited } from '../policy/draft.ts';
import type { Bench, NamedBytes } from './bench.ts';
import { baseName, outlineOf } from './outline.ts';

/** They are read whole, on the page's own thread. */
const MOST_BYTES = 20 * 1024 * 1024;
const TABLE = /\.(csv|tsv|xls[xm]?|ods|jsonl|ndjson)$/i;

export async function bytesOf(file: File): Promise<Uint8Array> {
  if (file.size <= MOST_BYTES) return new Uint8Array(await file.arrayBuffer());
  throw new Error(`${file.name} is larger than the 20 MB that the console can run. Use "pathgate test"`);
}

/**
 * Puts the scenarios among some files on the bench, each with those of the others that it names. If there is no
 * scenario among them, they are for the current one. Gives a sentence for each file that was left out.
 */
export function openFiles(bench: Bench, given: readonly NamedBytes[]): string[] {
  const read = given.map(([name, bytes]) => ({ name, bytes, content: contentOf(name, bytes) }));
  const scenarios = read.flatMap(({ name, content }) =>
    typeof content === 'object' && 'text' in content ? { name, ...content } : [],
  );
  const named = (text: string): NamedBytes[] =>
    outlineOf(text).dataFiles.flatMap((path) => {
      // Windows ignores case in names, so a scenario that was written there may too.
      const name = baseName(path);
      const file =
        read.find((one) => one.name === name) ?? read.find((one) => one.name.toLowerCase() === name.toLowerCase());
      const isAmbiguous = outlineOf(text).dataFiles.some((other) => other !== path && baseName(other) === name);
      return file && !isAmbiguous ? [[path, file.bytes] as const] : [];
    });
  // A data file that is broken can look like a scenario, until another names it.
  const namedByOthers = new Set(scenarios.flatMap(({ text }) => named(text).map(([, bytes]) => bytes)));
  const used = new Set<Uint8Array>();
  const opened = scenarios.filter(({ bytes }) => !namedByOthers.has(bytes));
  const targets = opened.map(({ name, text, bytes }) => {
    used.add(bytes);
    return bench.scenarios.find((one) => one.name === name && one.text === text) ?? bench.add(name, text);
  });
  if (targets[0]) bench.choose(targets[0]);
  for (const scenario of targets.length > 0 ? targets : bench.current ? [bench.current] : []) {
    for (const file of named(scenario.text)) {
      bench.attach(scenario, file);
      used.add(file[1]);
    }
  }
  return read
    .filter(({ bytes }) => !used.has(bytes))
    .map(({ name, content }) => `${printable(name)}: ${whyLeftOut(content)}.`);
}

type Content = { readonly text: string; readonly bytes: Uint8Array } | 'policy' | 'data' | Refusal;

function contentOf(name: string, bytes: Uint8Array): Content {
  if (TABLE.test(name)) return 'data';
  const text = refusalOr(() => asEdited(decodeText(bytes, 'the file')));
  if (text instanceof Refusal) return text;
  if (text.length > LIMITS.bodyBytes)
    return new Refusal('too_large', 'a scenario may have at most 1 MB here', { hint: 'move its edges to a CSV file' });
  const { kind } = outlineOf(text);
  return kind === 'scenario' ? { text, bytes } : kind;
}

function whyLeftOut(content: Content): string {
  if (content instanceof Refusal) return withHint(content.message, content.details.hint);
  if (content === 'policy') return 'scenarios run against your draft. To test this policy, open it in the Policy view';
  return 'it is not a scenario, and the scenario does not name it under "edges" or "attributes"';
}
