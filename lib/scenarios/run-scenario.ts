import { isRefusal, Refusal } from '../base/refusal.ts';
import type { Decision } from '../engine/conclusion.ts';
import { decide } from '../engine/decider.ts';
import { BOUNDS, searchAll } from '../in-memory/memory-search.ts';
import { MemoryStore, type View } from '../in-memory/memory-store.ts';
import { commitWrite } from '../in-memory/memory-write.ts';
import type { Policy } from '../model/policy.ts';
import { wellFormedChange } from '../model/well-formed-change.ts';
import type { Scenario } from './read-scenario.ts';
import { isStepError, placeOfStep, type Step, type Write } from './scenario-steps.ts';

const SOUGHT = { subjects: 'subject', objects: 'resource', actions: 'action' } as const;

export interface StepResult {
  readonly step: Step;
  /** Of a list, what it holds, sorted. */
  readonly outcome: Step['expect'];
  /** Of a list only. */
  readonly everyone?: boolean;
  /** Of the check, or of the write's guard. */
  readonly principals: readonly string[];
  /** The message, where the outcome is an error or a failed precondition. */
  readonly error?: string;
  readonly passed: boolean;
}

/** Runs a scenario's steps in order, in memory, with the engine that the service uses. It finds all principals. */
export async function runScenario({ policy: { policy }, edges, attributes, steps }: Scenario): Promise<StepResult[]> {
  const store = new MemoryStore(policy.model, [], []);
  store.commit(
    wellFormedChange(policy.model, { add: edges, set: attributes, remove: [], removeEntities: [] }),
    Date.now(),
  );
  const startedAt = Date.now();

  const run = async (step: Step): Promise<StepResult> => {
    const view = store.at(step.at ?? startedAt);
    if ('write' in step) return runWrite(policy, store, view, step);
    if ('list' in step) {
      const { items, everyone } = await searchAll(policy, view, SOUGHT[step.list], step);
      const holds = !isStepError(step.expect) && (step.exactly ? isSameSet : includesAll)(items, step.expect);
      return { step, outcome: items, everyone, principals: [], passed: holds && everyone === step.everyone };
    }
    const { decidedBy, principals } = await decide(policy, view, step, BOUNDS, 'all');
    const passed = decidedBy.effect === step.expect && isSameSet(principals, step.principals ?? principals);
    return { step, outcome: decidedBy.effect, principals, passed };
  };

  const results: StepResult[] = [];
  for (const step of steps) results.push(await run(step).catch((error: unknown) => resultOfError(step, error)));
  return results;
}

async function runWrite(policy: Policy, store: MemoryStore, view: View, step: Write): Promise<StepResult> {
  const { write, guard } = step;
  let principals: readonly string[] = [];
  const decideGuard =
    guard &&
    (async (): Promise<Decision> => {
      const decision = await decide(policy, view, guard, BOUNDS, 'all');
      principals = decision.principals;
      return decision;
    });
  const ended = (outcome: Write['expect'], error?: string): StepResult => ({
    step,
    outcome,
    principals,
    error,
    passed: outcome === step.expect,
  });
  try {
    await commitWrite(store, () => view, { change: write, decideGuard, required: write.require });
    return ended('committed');
  } catch (error) {
    if (isRefusal(error, 'guard_denied')) return ended('refused');
    if (isRefusal(error, 'precondition_failed')) return ended('precondition_failed', error.message);
    throw error;
  }
}

/** An error ends the run, unless the step expects one. */
function resultOfError(step: Step, error: unknown): StepResult {
  if (!(error instanceof Refusal)) throw error;
  const { code, message, details } = error;
  if (!isStepError(step.expect) || !isStepError(code))
    throw new Refusal(code, `${placeOfStep(step)}: ${message}`, details);
  return { step, outcome: code, principals: [], error: message, passed: code === step.expect };
}

function includesAll(found: readonly string[], expected: readonly string[]): boolean {
  const present = new Set(found);
  return expected.every((item) => present.has(item));
}

function isSameSet(found: readonly string[], expected: readonly string[]): boolean {
  return includesAll(found, expected) && includesAll(expected, found);
}
