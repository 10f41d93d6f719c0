import type { VNode } from 'preact';
import { counted, formatCount } from '../../lib/base/text.ts';
import { useStore } from '../shell/contexts.ts';
import { ErrorNotice } from '../ui/error-notice.tsx';
import { Text } from '../ui/labels.tsx';
import { Loading, Notice } from '../ui/notice.tsx';
import type { Run } from './run-saved.ts';
import { standingOf } from './run-words.ts';
import { useBench } from './use-bench.ts';
import { useRuns } from './use-runs.ts';

/** How the scenarios that this browser keeps for the store fare against a policy's text. */
export function SavedTests({ text }: { text: string }): VNode | null {
  const { link } = useStore();
  const bench = useBench();
  // It may be the text of an old version, which an earlier release accepted.
  const { value, error, reload, policyErrors } = useRuns(bench, text, true);
  if (bench.scenarios.length === 0) return null;
  if (error !== undefined) return <ErrorNotice error={error} title="Could not run your saved tests" retry={reload} />;
  if (policyErrors.length > 0)
    return <Notice tone="warning" title="Your saved tests were not run: the policy has errors" />;
  if (!value) return <Loading what="your saved tests" />;

  const runs = bench.scenarios.flatMap((scenario) => {
    const run = value.get(scenario.id);
    return run && run.kind !== 'empty' ? { ...scenario, run } : [];
  });
  if (runs.length === 0) return null;
  const unwell = runs.filter(({ run }) => standingOf(run).tone !== 'success');
  if (unwell.length === 0) {
    const steps = runs.reduce((sum, { run }) => sum + (run.kind === 'ran' ? run.passes.length : 0), 0);
    return (
      <Notice
        tone="success"
        title={`Your saved tests pass: ${counted(steps, 'step')} in ${counted(runs.length, 'scenario')}`}
      />
    );
  }
  const allPass = unwell.every(({ run }) => run.kind === 'ran' && run.failures.length === 0);
  return (
    <Notice
      tone="warning"
      title={allPass ? 'Your saved tests pass, with warnings' : 'Your saved tests do not all pass'}
    >
      <ul>
        {unwell.map((scenario) => (
          <li key={scenario.id}>
            <a href={link('tests')} onClick={() => bench.choose(scenario)}>
              <Text>{scenario.name}</Text>
            </a>
            : {standingOf(scenario.run).words}.{newlyFailing(scenario.run)}
          </li>
        ))}
      </ul>
    </Notice>
  );
}

function newlyFailing(run: Run): string {
  const count = run.kind === 'ran' ? run.failures.filter(({ inForce }) => inForce === 'passes').length : 0;
  return count > 0 ? ` This change breaks ${formatCount(count)} that the policy in force passes.` : '';
}
