import { DEFAULT_READ_LIMITS } from '../engine/budget.ts';
import type { Decision } from '../engine/conclusion.ts';
import { decide } from '../engine/decider.ts';
import { MemoryGraph } from '../engine/memory-graph.ts';
import type { AccessRequest } from '../model/access-request.ts';
import { EdgeSet } from '../model/edge-set.ts';
import { Refusal } from '../model/refusal.ts';
import { wellFormedChange } from '../model/well-formed.ts';
import type { Scenario } from './scenario.ts';
import { search } from './scenario-search.ts';
import type { Step } from './scenario-steps.ts';

export interface StepResult {
  readonly step: Step;
  /** Of a list, what it holds, sorted. */
  readonly outcome: Step['expect'];
  /** Of a list only. */
  readonly everyone?: boolean;
  /** Of the check, or of the write's guard. */
  readonly principals: readonly string[];
  readonly passed: boolean;
}

/** Runs a scenario's steps in order, in memory, with the engine that the service uses. */
export async function runScenario({ policy: { policy }, edges: initial, steps }: Scenario): Promise<StepResult[]> {
  const edges = new EdgeSet();
  edges.apply(wellFormedChange(policy.model, { add: initial, remove: [], removeEntities: [] }));
  const startedAt = Date.now();
  let graph: MemoryGraph | undefined;
  const graphFor = ({ at = startedAt }: Step): MemoryGraph => {
    if (graph?.instant !== at) graph = new MemoryGraph(policy.model, edges.values(), at);
    return graph;
  };
  const ask = (request: AccessRequest, step: Step): Promise<Decision> =>
    decide(policy, graphFor(step), request, { limits: DEFAULT_READ_LIMITS });

  const run = async (step: Step): Promise<StepResult> => {
    if ('write' in step) {
      const guard = step.guard && (await ask(step.guard, step));
      const outcome = guard?.allowed === false ? 'refused' : 'committed';
      if (outcome === 'committed') edges.apply(wellFormedChange(policy.model, step.write));
      graph = undefined;
      return { step, outcome, principals: guard?.principals ?? [], passed: outcome === step.expect };
    }
    if ('list' in step) {
      const { items, everyone } = await search(policy, graphFor(step), edges.values(), step);
      const holds = (step.exactly ? isSameSet : includesAll)(items, step.expect);
      return { step, outcome: items, everyone, principals: [], passed: holds && everyone === step.everyone };
    }
    const { decidedBy, principals } = await ask(step, step);
    const passed = decidedBy.effect === step.expect && isSameSet(principals, step.principals ?? principals);
    return { step, outcome: decidedBy.effect, principals, passed };
  };

  const results: StepResult[] = [];
  for (const step of steps) {
    const result = await run(step).catch((error: unknown) => {
      if (!(error instanceof Refusal)) throw error;
      throw new Refusal(error.code, `line ${step.line}: ${error.message}`, error.details);
    });
    results.push(result);
  }
  return results;
}

function includesAll(found: readonly string[], expected: readonly string[]): boolean {
  const present = new Set(found);
  return expected.every((item) => present.has(item));
}

function isSameSet(found: readonly string[], expected: readonly string[]): boolean {
  return includesAll(found, expected) && includesAll(expected, found);
}
