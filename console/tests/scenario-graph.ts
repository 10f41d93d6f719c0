import type { AttributeValue } from '../../lib/model/attribute.ts';
import type { Edge } from '../../lib/model/edge.ts';
import { GraphState } from '../../lib/model/graph-state.ts';
import { wellFormedChange } from '../../lib/model/well-formed-change.ts';
import type { Scenario } from '../../lib/scenarios/read-scenario.ts';
import { runScenario } from '../../lib/scenarios/run-scenario.ts';

export interface GraphContent {
  readonly edges: readonly Edge[];
  readonly attributes: readonly AttributeValue[];
}

/** The edges and attributes that a scenario has once its first `count` steps have run. */
export async function graphAfter(scenario: Scenario, count: number): Promise<GraphContent> {
  const results = await runScenario({ ...scenario, steps: scenario.steps.slice(0, count) });
  const writes = results.flatMap(({ step, outcome }) => ('write' in step && outcome === 'committed' ? step.write : []));
  const state = new GraphState();
  for (const change of [{ add: scenario.edges, set: scenario.attributes, remove: [], removeEntities: [] }, ...writes])
    state.apply(wellFormedChange(scenario.policy.policy.model, change));
  return { edges: [...state.edges()], attributes: [...state.attributes()] };
}
