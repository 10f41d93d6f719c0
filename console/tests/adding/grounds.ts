import type { StoreClient } from '../../../lib/client/index.ts';
import { type AccessRequest, contextEdges } from '../../../lib/model/access-request.ts';
import type { AttributeValue } from '../../../lib/model/attribute.ts';
import type { Edge } from '../../../lib/model/edge.ts';
import { type Entity, typeOf } from '../../../lib/model/entity.ts';
import type { Explanation, GateAt, NearMiss } from '../../../lib/model/explanation.ts';
import type { CompiledPath, Policy } from '../../../lib/model/policy.ts';
import { distinctEdges } from '../../../lib/model/well-formed-change.ts';
import type { GraphContent } from '../scenario-graph.ts';
import { StoreWalks } from './store-walks.ts';

/** The part of a store that one decision rests on. */
export interface Grounds extends GraphContent {
  /** Those whose attributes a condition may have read. One that is not in `attributes` is not set. */
  readonly entities: ReadonlySet<Entity>;
}

const OWN_EDGES = 3;

/** Its edges have no expiry, so that a test which is made of them does not begin to fail one day. */
export async function groundsOf(
  store: Pick<StoreClient, 'edges' | 'attributes'>,
  policy: Policy,
  request: AccessRequest,
  { decision, matches, nearMisses }: Explanation,
): Promise<Grounds> {
  const { model } = policy;
  const { subject, object } = request;
  const walks = new StoreWalks(store, model, request);
  const edges: Edge[] = [
    ...matches.flatMap(({ witness, moreWitnesses = [] }) => [witness, ...moreWitnesses].flat()),
    ...nearMisses.flatMap(edgesShownBy),
  ];
  const gates = new Map<string, GateAt>();
  const meet = (met: readonly GateAt[]): void => {
    for (const one of met) if (policy.gates.has(one.gate)) gates.set(`${one.gate} ${one.at}`, one);
  };
  const follow = async ({ automaton }: CompiledPath, from: Entity, to?: Entity): Promise<void> => {
    const found = await walks.along(automaton, from, to);
    edges.push(...found.edges);
    meet(found.gates);
  };

  for (const { gates: passed = [] } of matches) meet(passed);
  for (const miss of nearMisses) {
    if ('gate' in miss && miss.gate && miss.at) meet([{ gate: miss.gate, at: miss.at }]);
    for (const path of pathsWalkedBy(miss, policy)) await follow(path, subject, object);
  }
  // The gates that are met on the way join the end of this.
  for (const { gate, at } of gates.values()) {
    for (const path of policy.gates.get(gate)?.paths ?? [])
      await (path.key === 'has' || path.key === 'lacks' ? follow(path, at) : follow(path, subject, at));
  }
  // An entity with no edges would be denied by almost any policy.
  for (const entity of decision ? [] : [subject, object]) {
    if (edges.some(({ from, to }) => from === entity || to === entity)) continue;
    const own = [...(await walks.some({ from: entity })), ...(await walks.some({ to: entity }))];
    edges.push(...own.slice(0, OWN_EDGES));
  }

  const lasting = edges.map(({ from, relation, to, condition }) => ({ from, relation, to, condition }));
  const stored = distinctEdges(model, lasting, 'edges');
  for (const key of distinctEdges(model, contextEdges(request, model), 'context.edges').keys()) stored.delete(key);
  const entities = new Set([subject, object, ...[...gates.values()].map(({ at }) => at)]);
  const attributes: AttributeValue[] = [];
  for (const entity of entities) {
    if (model.attributesOf(typeOf(entity)).size === 0) continue;
    for (const [attribute, value] of Object.entries((await store.attributes(entity)).attributes))
      attributes.push({ entity, attribute, value });
  }
  return { edges: [...stored.values()], attributes, entities };
}

function edgesShownBy(miss: NearMiss): Edge[] {
  return [
    ...('walked' in miss ? miss.walked : []),
    ...('witness' in miss ? miss.witness : []),
    ...('edge' in miss && miss.edge ? [miss.edge] : []),
    ...('because' in miss && 'witness' in miss.because ? miss.because.witness : []),
  ];
}

/** The paths of a missed rule that have all of their edges, though the explanation does not show them all. */
function pathsWalkedBy(miss: NearMiss, { matchingRules }: Policy): readonly CompiledPath[] {
  const { paths = [], unless = [] } = matchingRules[miss.rule - 1] ?? {};
  if (miss.cause === 'wrong-types' || miss.cause === 'too-large') return [];
  if (miss.cause !== 'missing-step') return [...paths, ...unless];
  return paths.filter(({ text }) => text !== miss.failedPath);
}
