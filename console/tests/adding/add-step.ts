import { Refusal } from '../../../lib/base/refusal.ts';
import { attributeKey } from '../../../lib/model/attribute.ts';
import { type Edge, edgeKey } from '../../../lib/model/edge.ts';
import { readScenario, type Scenario } from '../../../lib/scenarios/read-scenario.ts';
import { runScenario } from '../../../lib/scenarios/run-scenario.ts';
import type { Check } from '../../../lib/scenarios/scenario-steps.ts';
import { filesFor, type ScenarioFiles } from '../given-files.ts';
import { type GraphContent, graphAfter } from '../scenario-graph.ts';
import { appendSteps, stepLines } from './append-steps.ts';
import { type DecisionStep, explainOn, hasSameReasons, Untestable } from './decision-step.ts';
import type { Grounds } from './grounds.ts';

export { decisionStep } from './decision-step.ts';

export interface Extended {
  readonly text: string;
  /** What was added, to be shown. */
  readonly lines: readonly string[];
}

/**
 * Adds a decision to the end of a scenario, after a write of whatever it rests on that the scenario lacks. Nothing
 * comes after that write, so no other step can notice it. The result has been run, and the new step passes.
 */
export async function withStep(scenario: ScenarioFiles, step: DecisionStep): Promise<Extended> {
  const failures: unknown[] = [];
  // A scenario may use a relation that only the draft has.
  for (const judge of step.judges) {
    try {
      return await extend(scenario, step, judge);
    } catch (error) {
      failures.push(error);
    }
  }
  const [failure] = failures;
  if (!(failure instanceof Refusal)) throw failure;
  throw new Untestable(`the scenario does not run: ${failure.message.split('\n')[0]}. Mend it, or choose another`);
}

async function extend(
  scenario: ScenarioFiles,
  { request, allowed, at, grounds }: DecisionStep,
  { policy, explanation }: DecisionStep['judges'][number],
): Promise<Extended> {
  const read = (text: string): Promise<Scenario> =>
    readScenario(filesFor({ ...scenario, text }), scenario.name, policy);
  const check = { ...request, at, expect: allowed ? 'allow' : 'deny' };
  // A scenario cannot be read until it has a step.
  const probe = await read(appendSteps(scenario.text, [check]));
  const write = whatIsLacking(await graphAfter(probe, probe.steps.length - 1), grounds);
  const steps = write.add || write.set ? [{ write }, check] : [check];
  const text = appendSteps(scenario.text, steps);
  const extended = await read(text);
  const count = probe.steps.length - 1 + steps.length;
  if (text === scenario.text || extended.steps.length !== count)
    throw new Untestable('a step cannot be added to a file that is laid out like this one. Choose another');

  const last = (await runScenario(extended)).at(-1);
  const there = await explainOn(await graphAfter(extended, count), policy, last?.step as Check, at);
  if (!last?.passed || !hasSameReasons(explanation, there)) {
    const how = last?.passed ? 'for another reason' : 'the other way';
    throw new Untestable(`this scenario has edges of its own that decide the request ${how}. Choose a new scenario`);
  }
  return { text, lines: stepLines(steps) };
}

function whatIsLacking(
  has: GraphContent,
  { edges, attributes, entities }: Grounds,
): { add?: object[]; set?: object[] } {
  const whole = (edge: Edge): string => JSON.stringify([edgeKey(edge), edge.expires, edge.condition]);
  const present = new Set(has.edges.map(whole));
  const add = edges.filter((edge) => !present.has(whole(edge)));
  const values = new Map(has.attributes.map((one) => [attributeKey(one), JSON.stringify(one.value)]));
  const needed = new Set(attributes.map(attributeKey));
  const set = [
    ...attributes.filter((one) => values.get(attributeKey(one)) !== JSON.stringify(one.value)),
    ...has.attributes
      .filter((one) => entities.has(one.entity) && !needed.has(attributeKey(one)))
      .map(({ entity, attribute }) => ({ entity, attribute, value: null })),
  ];
  return { add: add.length > 0 ? add : undefined, set: set.length > 0 ? set : undefined };
}
