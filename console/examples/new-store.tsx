import { FileCode2 } from 'lucide-preact';
import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { hasCode } from '../../lib/client/errors.ts';
import { asEdited } from '../policy/draft.ts';
import { useStore } from '../shell/contexts.ts';
import { go } from '../shell/place.ts';
import { benchOf } from '../tests/use-bench.ts';
import { describeError, ErrorNotice } from '../ui/error-notice.tsx';
import { Notice } from '../ui/notice.tsx';
import { useAction, useIsShown } from '../ui/use-action.ts';
import { CATALOGUE } from './catalogue.ts';
import { StoreStart } from './start-store.ts';

const HALF_STARTED =
  "The store has the example's policy, but may lack its edges. If trying again does not help, delete the store in Settings and start over.";

export function NewStore(): VNode {
  const { store, inForce, link, onPublished } = useStore();
  const isShown = useIsShown();
  const attempt = useRef<{ readonly folder: string; start?: StoreStart }>(undefined);
  const [chosen, setChosen] = useState<string>();
  const { run, running, failure } = useAction('Could not start the store', async () => {
    const own = attempt.current;
    if (!own) return;
    setChosen(own.folder);
    const [{ EXAMPLE_FILES }, { readExample }] = await Promise.all([import('built:examples'), import('./example.ts')]);
    const files = EXAMPLE_FILES[own.folder] ?? {};
    own.start ??= new StoreStart(store, await readExample(files));
    const published = await own.start.run().catch((error: unknown) => {
      // Once this page has gone, the message is all that is shown.
      throw own.start?.published && !isShown() ? new Error(`${describeError(error)} ${HALF_STARTED}`) : error;
    });
    putOnBench(store.name, own.folder, files);
    if (isShown()) go(link('decide'));
    onPublished(published);
  });
  const isHalfStarted = attempt.current?.start?.published !== undefined;
  const choose = (folder: string): void => {
    if (running) return;
    if (attempt.current?.folder !== folder) attempt.current = { folder };
    void run();
  };

  return (
    <div class="stack new-store">
      <div class="page-head">
        <h1>The store {store.name} does not exist yet</h1>
        <div class="row end">
          <a class="button primary" href={link('policy')}>
            <FileCode2 />
            Write a policy
          </a>
        </div>
      </div>
      <p class="muted">
        Its first policy creates it. Write your own, or start from an example, which brings its policy, edges and tests.
      </p>
      {failure && (
        <div ref={showAtOnce}>
          {hasCode(failure.error, 'version_mismatch') ? (
            <Notice
              tone="warning"
              title="Someone else has just created this store"
              actions={
                <button type="button" class="small" onClick={inForce.reload}>
                  Open it
                </button>
              }
            >
              Nothing in it was changed. To use the example, name another store.
            </Notice>
          ) : (
            <ErrorNotice {...failure} retry={run}>
              {isHalfStarted && <p>{HALF_STARTED}</p>}
            </ErrorNotice>
          )}
        </div>
      )}
      {Object.entries(CATALOGUE).map(([heading, examples]) => (
        <section key={heading} class="examples">
          <h2>{heading}</h2>
          <ul>
            {examples.map(({ folder, title, shows }) => (
              <li key={folder}>
                <button
                  type="button"
                  aria-busy={running && folder === chosen}
                  disabled={(running || isHalfStarted) && folder !== chosen}
                  onClick={() => choose(folder)}
                >
                  <strong>{title}</strong> <span class="muted">{shows}</span>
                </button>
              </li>
            ))}
          </ul>
        </section>
      ))}
    </div>
  );
}

/** The example that was chosen may be far down the page. */
function showAtOnce(element: HTMLElement | null): void {
  element?.scrollIntoView({ block: 'nearest' });
}

function putOnBench(store: string, folder: string, files: Readonly<Record<string, string>>): void {
  const { 'scenario.yaml': scenario = '', 'policy.yaml': _, ...data } = files;
  const bench = benchOf(store);
  const text = asEdited(scenario);
  const named = Object.entries(data).map(([name, content]) => [name, new TextEncoder().encode(content)] as const);
  // A store of this name may have been started from the same example before.
  bench.choose(bench.scenarios.find((one) => one.text === text) ?? bench.add(`${folder}.yaml`, text, named));
}
