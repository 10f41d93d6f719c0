import { Refusal } from '../../lib/base/refusal.ts';
import { printable } from '../../lib/base/text.ts';
import type { FileSource } from '../../lib/edge-files/parse-file.ts';
import type { NamedBytes } from './bench.ts';

/** A scenario, with the files that were opened for it. */
export interface ScenarioFiles {
  readonly name: string;
  readonly text: string;
  readonly files: readonly NamedBytes[];
}

export function filesFor({ name, text, files }: ScenarioFiles): FileSource {
  return givenFiles([...files, [name, text]]);
}

/** A browser has no folders, so each file goes by its name just as a scenario writes it. */
export function givenFiles(files: Iterable<readonly [name: string, content: string | Uint8Array]>): FileSource {
  const contents = new Map(files);
  return {
    async read(name) {
      const content = contents.get(name);
      if (content === undefined) throw new Refusal('not_found', `${printable(name)}: this file has not been opened`);
      return typeof content === 'string' ? new TextEncoder().encode(content) : content;
    },
    beside: (_, name) => name,
  };
}
