import { Download } from 'lucide-preact';
import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { printable } from '../../lib/base/text.ts';
import { download } from '../ui/download.ts';
import { FileButton } from '../ui/file-button.tsx';
import { Text } from '../ui/labels.tsx';
import { Notice } from '../ui/notice.tsx';
import { messageOf } from '../ui/words.ts';
import type { Bench, SavedScenario } from './bench.ts';
import { bytesOf } from './open-files.ts';
import { baseName, outlineOf } from './outline.ts';
import type { TestedPolicy } from './use-tested-policy.ts';

interface Props {
  readonly bench: Bench;
  readonly scenario: SavedScenario;
  readonly tested: TestedPolicy | undefined;
}

const STANDS_IN = { draft: 'Your draft', 'in force': 'The policy in force', starter: 'The starting policy' };

/** The files that `pathgate test` will look for beside the scenario. */
export function NamedFiles({ bench, scenario, tested }: Props): VNode {
  const { policyFile, dataFiles } = useMemo(() => outlineOf(scenario.text), [scenario.text]);
  const [error, setError] = useState<unknown>();
  const keys = new Map(scenario.files);
  const attach = async (name: string, file: File): Promise<void> => {
    setError(undefined);
    bench.attach(scenario, [name, await bytesOf(file)]);
  };
  return (
    <div class="named-files">
      <ul aria-label="Files that it names">
        {policyFile !== undefined && tested && (
          <li>
            <Name name={policyFile} note={`${STANDS_IN[tested.source]} is used in its place`} />
            <DownloadButton name={policyFile} content={tested.text} />
          </li>
        )}
        {dataFiles.map((name) => {
          const key = keys.get(name);
          const bytes = key === undefined ? undefined : bench.files.get(key);
          const isKept = key !== undefined && bench.files.isKept(key);
          const note = bytes ? (isKept ? 'Kept with the scenario' : 'Too large to keep after a reload') : 'Missing';
          return (
            <li key={name} class={bytes ? undefined : 'missing'}>
              <Name name={name} note={note} />
              <FileButton onChoose={(file) => attach(name, file).catch(setError)}>
                {`${bytes ? 'Replace' : 'Choose'} ${printable(baseName(name))}`}
              </FileButton>
              {bytes && <DownloadButton name={name} content={bytes} />}
            </li>
          );
        })}
      </ul>
      {error !== undefined && (
        <Notice tone="error" title="Could not open the file">
          {messageOf(error)}
        </Notice>
      )}
    </div>
  );
}

function Name({ name, note }: { name: string; note: string }): VNode {
  return (
    <span>
      <code>
        <Text>{name}</Text>
      </code>{' '}
      <small class="muted">{note}</small>
    </span>
  );
}

function DownloadButton({ name, content }: { name: string; content: string | Uint8Array }): VNode {
  const label = `Download ${printable(baseName(name))}`;
  return (
    <button type="button" class="icon" aria-label={label} title={label} onClick={() => saveAs(name, content)}>
      <Download />
    </button>
  );
}

/** With a type of text, a browser may add `.txt` to the name. */
export function saveAs(name: string, content: string | Uint8Array): void {
  download(baseName(name), content, 'application/octet-stream');
}
