import { useMemo } from 'preact/hooks';
import type { Problem } from '../../lib/base/problems.ts';
import { checkPolicy, type InvalidPolicy, type ValidPolicy } from '../../lib/policy-file/check-policy.ts';
import { asEdited } from '../policy/draft.ts';
import { useStore } from '../shell/contexts.ts';
import { type Loaded, useLoaded } from '../ui/use-loaded.ts';
import type { Bench } from './bench.ts';
import type { Run } from './run-saved.ts';

export interface Runs extends Loaded<ReadonlyMap<string, Run>> {
  /** What is wrong with the policy. Nothing is run until it is mended. */
  readonly policyErrors: readonly Problem[];
}

const TYPING_PAUSE_MS = 250;

/** Runs every scenario against a policy's text, and each again when it changes. The runs go by the scenarios' ids. */
export function useRuns(bench: Bench, text: string | undefined, isPublished: boolean): Runs {
  const published = useStore().inForce.value?.text;
  const checked = useMemo(
    () => (text === undefined ? undefined : checkPolicy(text, { isPublished })),
    [text, isPublished],
  );
  const inForce = useMemo(
    () => (published ? validIn(checkPolicy(asEdited(published), { isPublished: true })) : undefined),
    [published],
  );
  const earlier = useMemo(() => new Map<string, { readonly key: string; readonly run: Run }>(), [checked, inForce]);
  const keys = bench.scenarios.map((scenario) => JSON.stringify(scenario));
  const runs = useLoaded(
    async (signal) => {
      const policy = validIn(checked);
      const done = new Map<string, Run>();
      if (!policy || keys.length === 0) return done;
      const { scenarios } = bench;
      if (earlier.size > 0) await new Promise((resolve) => setTimeout(resolve, TYPING_PAUSE_MS));
      const { runSaved } = await import('./run-saved.ts');
      for (const scenario of scenarios) {
        signal.throwIfAborted();
        const [key, last] = [JSON.stringify(scenario), earlier.get(scenario.id)];
        const run =
          last?.key === key
            ? last.run
            : await runSaved({ ...scenario, files: bench.filesOf(scenario) }, policy, inForce);
        earlier.set(scenario.id, { key, run });
        done.set(scenario.id, run);
      }
      return done;
    },
    [earlier, keys.join()],
  );
  return { ...runs, policyErrors: checked && 'errors' in checked ? checked.errors : [] };
}

function validIn(checked: ValidPolicy | InvalidPolicy | undefined): ValidPolicy | undefined {
  return checked && 'policy' in checked ? checked : undefined;
}
