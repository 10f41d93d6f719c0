import { pathFor, ROUTES, type Route } from '../lib/api/routes.ts';
import { loadScenario } from '../lib/formats/scenario.ts';
import type { Check } from '../lib/formats/scenario-steps.ts';
import { idOf, typeOf } from '../lib/model/entity.ts';
import { decisionLine } from './decision-line.ts';
import type { Host } from './host/host.ts';
import { packageFile } from './package-files.ts';

type Explanation = { decision: boolean; principals: string[] } | { error: { message: string } };

const STORE = 'demo';
const SCENARIO = packageFile('examples/corporate/scenario.yaml');

/** Loads the corporate example through the API, unless that was done before, and asks its five questions. */
export async function loadDemo(host: Host, token: string): Promise<{ decisions: string[]; curl: string }> {
  const { policy, edges, steps } = await loadScenario(SCENARIO);
  const checks = steps.filter((step): step is Check => !('write' in step));
  const send = (route: Route, body?: string): Promise<Response> => {
    const headers = { authorization: `Bearer ${token}` };
    return host.fetch(new Request(host.url + pathFor(route, STORE), { method: route.method, headers, body }));
  };
  const load = async (route: Route, body: string): Promise<void> => {
    const response = await send(route, body);
    if (!response.ok) throw new Error(`loading the demo failed: ${response.status} ${await response.text()}`);
  };

  // Going by the revision finishes a load that was cut short, and never undoes what a user has changed since.
  const state = await send(ROUTES.describeStore);
  const { revision } = state.status === 404 ? { revision: 0 } : ((await state.json()) as { revision: number });
  if (revision === 0) await load(ROUTES.publishPolicy, policy.text);
  if (revision <= 1) await load(ROUTES.writeEdges, JSON.stringify({ add: edges }));

  const decisions = [
    `The store "${STORE}" holds Crampton and Sellwood's corporate example.`,
    "Its rules and requests are the paper's; its graph is a reconstruction.",
    '',
  ];
  for (const check of checks) {
    const answer = (await (await send(ROUTES.explain, evaluationBody(check))).json()) as Explanation;
    // A user's changes can put a question past its budget, and that must not keep the service from starting.
    if ('error' in answer) decisions.push(`  error  ${check.subject}: ${answer.error.message}`);
    else decisions.push(`  ${decisionLine(check, answer.decision ? 'allow' : 'deny', answer.principals)}`);
  }
  const curl = [
    `curl -s ${host.url}${pathFor(ROUTES.evaluation, STORE)}`,
    `-H ${shellWord(`Authorization: Bearer ${token}`)} -H 'Content-Type: application/json'`,
    `-d ${shellWord(evaluationBody(checks[0] as Check))}`,
  ].join(' ');
  return { decisions, curl };
}

function evaluationBody({ subject, action, object }: Check): string {
  const party = (entity: string): { type: string; id: string } => ({ type: typeOf(entity), id: idOf(entity) });
  return JSON.stringify({ subject: party(subject), action: { name: action }, resource: party(object) });
}

function shellWord(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}
