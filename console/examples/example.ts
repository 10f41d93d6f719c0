import { type AccessRequest, requestIn } from '../../lib/model/access-request.ts';
import { readScenario } from '../../lib/scenarios/read-scenario.ts';
import { givenFiles } from '../tests/given-files.ts';
import { type GraphContent, graphAfter } from '../tests/scenario-graph.ts';

/** What a store is started with. */
export interface Example extends GraphContent {
  readonly policy: string;
  /** Those of its checks, each once. */
  readonly requests: readonly AccessRequest[];
}

/** Its graph is the one that its first question is asked of, since some examples begin with a write. */
export async function readExample(files: Readonly<Record<string, string>>): Promise<Example> {
  const scenario = await readScenario(givenFiles(Object.entries(files)), 'scenario.yaml');
  const firstQuestion = scenario.steps.findIndex((step) => !('write' in step));
  const requests = scenario.steps.flatMap((step) => ('write' in step || 'list' in step ? [] : requestIn(step)));
  return {
    policy: scenario.policy.text,
    ...(await graphAfter(scenario, Math.max(0, firstQuestion))),
    requests: [...new Map(requests.map((request) => [JSON.stringify(request), request])).values()],
  };
}
