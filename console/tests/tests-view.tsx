import { FlaskConical, Plus } from 'lucide-preact';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { describeProblem } from '../../lib/base/problems.ts';
import { printable } from '../../lib/base/text.ts';
import { useStore } from '../shell/contexts.ts';
import { ErrorNotice } from '../ui/error-notice.tsx';
import { FileButton } from '../ui/file-button.tsx';
import { Text } from '../ui/labels.tsx';
import { Empty, Notice } from '../ui/notice.tsx';
import { messageOf, sentence } from '../ui/words.ts';
import type { NamedBytes, SavedScenario } from './bench.ts';
import { bytesOf, openFiles } from './open-files.ts';
import { NEW_SCENARIO } from './outline.ts';
import type { Run } from './run-saved.ts';
import { standingOf } from './run-words.ts';
import { ScenarioPanes } from './scenario-panes.tsx';
import { useBench } from './use-bench.ts';
import { useRuns } from './use-runs.ts';
import { useTestedPolicy } from './use-tested-policy.ts';

export function TestsView(): VNode {
  const { inForce, link } = useStore();
  const bench = useBench();
  const tested = useTestedPolicy();
  const runs = useRuns(bench, tested?.text, tested?.source === 'in force');
  /** About the latest thing that was done. */
  const [notice, setNotice] = useState<VNode>();
  const { current } = bench;
  const [policyError] = runs.policyErrors;
  const against = {
    draft: 'Against your draft',
    'in force': `Against version ${inForce.value?.version}, in force`,
    starter: 'Against the starting policy',
  };

  const show = (scenario: SavedScenario): void => {
    bench.choose(scenario);
    setNotice(undefined);
  };
  const open = async (...files: readonly File[]): Promise<void> => {
    const unread: string[] = [];
    const read: NamedBytes[] = [];
    for (const file of files)
      await bytesOf(file).then(
        (bytes) => read.push([file.name, bytes]),
        (error: unknown) => unread.push(messageOf(error)),
      );
    const leftOut = [...unread, ...openFiles(bench, read)].map((line) => <p key={line}>{line}</p>);
    setNotice(
      leftOut.length > 0 ? (
        <Notice tone="warning" title="Not every file was opened">
          {leftOut}
        </Notice>
      ) : undefined,
    );
  };
  const remove = (scenario: SavedScenario): void => {
    const undo = bench.remove(scenario);
    const actions = (
      <button type="button" class="small" ref={focusOnArrival} onClick={() => show(undo())}>
        Undo
      </button>
    );
    setNotice(
      <Notice key={scenario.id} tone="info" title={`${printable(scenario.name)} is deleted`} actions={actions} />,
    );
  };

  return (
    <div class="stack fills">
      <div class="page-head">
        <h1>Tests</h1>
        {tested && <span class={`tag ${tested.source === 'draft' ? 'draft' : ''}`}>{against[tested.source]}</span>}
        <div class="row end">
          <FileButton multiple onChoose={open}>
            Open files
          </FileButton>
          <button type="button" onClick={() => show(bench.add(NEW_SCENARIO.name, NEW_SCENARIO.text))}>
            <Plus />
            New scenario
          </button>
        </div>
      </div>
      {!tested && (
        <ErrorNotice
          error={inForce.error}
          title="Could not read the policy, so nothing can be run"
          retry={inForce.reload}
        />
      )}
      {policyError && (
        <Notice tone="error" title="The draft has errors, so nothing can be run">
          {sentence(describeProblem(policyError))} <a href={link('policy')}>Mend the draft</a>.
        </Notice>
      )}
      {runs.error !== undefined && (
        <ErrorNotice error={runs.error} title="Could not run the scenarios" retry={runs.reload} />
      )}
      {notice}
      {current ? (
        <>
          <ul class="row scenarios" aria-label="Scenarios">
            {bench.scenarios.map((scenario) => (
              <li key={scenario.id}>
                <button type="button" aria-pressed={scenario === current} onClick={() => show(scenario)}>
                  <Text>{scenario.name}</Text> <StandingTag run={runs.value?.get(scenario.id)} />
                </button>
              </li>
            ))}
          </ul>
          <ScenarioPanes
            key={current.id}
            bench={bench}
            scenario={current}
            tested={tested}
            run={runs.value?.get(current.id)}
            isRunning={runs.loading && tested !== undefined && !policyError}
            onDelete={() => remove(current)}
          />
        </>
      ) : (
        <Empty icon={FlaskConical} title="No scenarios yet">
          <p>
            A scenario is a file of edges and expected decisions. Here it runs against your draft, and nothing is
            published or written.
          </p>
          <p>
            Open one with the files that it names, write a new one, or press “Add as a test” beside{' '}
            <a href={link('decide')}>a decision</a>.
          </p>
        </Empty>
      )}
    </div>
  );
}

function StandingTag({ run }: { run: Run | undefined }): VNode | null {
  const standing = run && standingOf(run);
  return standing ? <small class={`standing ${standing.tone}`}>{standing.words}</small> : null;
}

/** The button that was pressed has gone with its scenario. */
function focusOnArrival(element: HTMLElement | null): void {
  element?.focus();
}
