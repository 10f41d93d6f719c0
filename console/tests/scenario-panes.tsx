import { Download, Trash2 } from 'lucide-preact';
import type { VNode } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import type { Finding } from '../policy/editor/editor.tsx';
import { Editor, type Spot } from '../policy/editor/editor.tsx';
import { Scrolling } from '../ui/dialog.tsx';
import { Notice } from '../ui/notice.tsx';
import { sentence } from '../ui/words.ts';
import type { Bench, SavedScenario } from './bench.ts';
import { NamedFiles, saveAs } from './named-files.tsx';
import { Results } from './results.tsx';
import type { Remark, Run } from './run-saved.ts';
import { describeExpected, describeOutcome } from './run-words.ts';
import type { TestedPolicy } from './use-tested-policy.ts';

interface Props {
  readonly bench: Bench;
  readonly scenario: SavedScenario;
  readonly tested: TestedPolicy | undefined;
  /** Absent while it is being run, or if it cannot be. */
  readonly run: Run | undefined;
  readonly isRunning: boolean;
  onDelete(): void;
}

export function ScenarioPanes({ bench, scenario, tested, run, isRunning, onDelete }: Props): VNode {
  const [shown, setShown] = useState<Spot>();
  const [typedName, setTypedName] = useState<string>();
  const findings = useMemo(() => run && findingsOf(run, scenario.text), [run]);
  // The last results stay, marked as old, so that the pane does not blink at each key.
  const last = useRef(run);
  if (!isRunning) last.current = run;
  const rename = (typed: string): void => {
    const name = typed.replace(/[\\/]/g, '-').trim();
    setTypedName(undefined);
    if (name) bench.rename(scenario, /\.(ya?ml|json)$/i.test(name) ? name : `${name}.yaml`);
  };
  return (
    <div class="policy scenario">
      <div class="card flush">
        <div class="row scenario-head">
          <input
            aria-label="File name"
            spellcheck={false}
            value={typedName ?? scenario.name}
            onInput={({ currentTarget }) => setTypedName(currentTarget.value)}
            onChange={({ currentTarget }) => rename(currentTarget.value)}
          />
          <button type="button" class="small" onClick={() => saveAs(scenario.name, scenario.text)}>
            <Download />
            Download
          </button>
          <button type="button" class="small" onClick={({ detail }) => detail < 2 && onDelete()}>
            <Trash2 />
            Delete
          </button>
        </div>
        <Editor
          kind="Scenario"
          text={scenario.text}
          findings={findings}
          shown={shown}
          onChange={(text) => bench.choose(bench.edit(scenario, text))}
        />
        <NamedFiles bench={bench} scenario={scenario} tested={tested} />
      </div>
      <Scrolling class={`card stack results ${isRunning ? 'old' : ''}`} label="Results">
        <div class="row spread">
          <h2>Results</h2>
          {isRunning && <p class="loading">Running…</p>}
        </div>
        {!bench.isKept(scenario) && (
          <Notice tone="warning" title="This browser cannot keep the scenario">
            Download it before you leave the page.
          </Notice>
        )}
        {last.current && <Results run={last.current} onShow={(line, column = 1) => setShown({ line, column })} />}
        {!last.current && !isRunning && <p class="muted">Nothing has been run.</p>}
      </Scrolling>
    </div>
  );
}

function findingsOf(run: Run, text: string): Finding[] {
  const marks = (remarks: readonly Remark[], severity: Finding['severity']): Finding[] =>
    remarks.flatMap(({ message, line, column = 1 }) =>
      line ? { message: sentence(message), line, column, severity } : [],
    );
  if (run.kind === 'error') return marks(run.errors, 'error');
  if (run.kind !== 'ran') return [];
  const lines = text.split('\n');
  const failures = run.failures.map((failure) => ({
    message: `expected ${describeExpected(failure)}, but got ${describeOutcome(failure)}`,
    line: failure.step.line,
    column: (lines[failure.step.line - 1] ?? '').lastIndexOf('expect:') + 1,
  }));
  return [...marks(failures, 'error'), ...marks(run.warnings, 'warning')];
}
