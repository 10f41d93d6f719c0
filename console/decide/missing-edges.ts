import { appendTo } from '../../lib/base/collections.ts';
import type { AccessRequest } from '../../lib/model/access-request.ts';
import type { Edge } from '../../lib/model/edge.ts';
import { type Entity, isWildcard, typeOf } from '../../lib/model/entity.ts';
import type { NearMiss, WalkedEdge } from '../../lib/model/explanation.ts';
import type { Automaton, Transition } from '../../lib/model/paths/automaton.ts';
import type { CompiledPath, MatchingRule, Policy } from '../../lib/model/policy.ts';
import type { SystemModel } from '../../lib/model/system-model.ts';
import { actionsOf, mayGiveMore, provisosOf } from './edge-effects.ts';

/** An edge that would take a path on. */
export interface MissingEdge {
  /** An end is left out where any entity of `openType` would do. */
  readonly edge: Partial<Edge> & Pick<Edge, 'relation'>;
  readonly openType?: string;
  /** All that the finished walk could give the subject on this object, which may be more than the one that was sought. */
  readonly principals: readonly string[];
  /** What the rules allow those principals there. */
  readonly actions: readonly string[];
  /** Present if the edge starts beyond the subject, so that it counts for all who get to this entity. */
  readonly sharedAt?: Entity;
  /** What else has to be so for the request to be allowed. */
  readonly provisos: readonly string[];
  /** Paths can also use it for other objects, subjects or principals. */
  readonly mayGiveMore: boolean;
}

type Step = NonNullable<Transition['edge']>;

/** A walk along one path of a rule, and the step from `start` to `end` that it lacks. */
interface Way {
  readonly rule: MatchingRule;
  readonly path: CompiledPath;
  readonly walked: readonly WalkedEdge[];
  readonly start: Entity;
  readonly step: Step;
  readonly end: Entity;
}

/** Those that give the least come first: edges of the subject's own, which allow few actions. */
export function missingEdges(policy: Policy, request: AccessRequest, misses: readonly NearMiss[]): MissingEdge[] {
  const { model, matchingRules } = policy;
  const { subject, object } = request;
  const everyStep = [...model.relations.keys()].flatMap((relation) =>
    (model.isSymmetric(relation) ? [false] : [false, true]).map((reversed) => ({ relation, reversed })),
  );
  const ways = misses.flatMap((miss): Way[] => {
    if (miss.cause !== 'missing-step' || !miss.missing || miss.hiddenBy) return [];
    const { walked, reached, missing } = miss;
    const rule = matchingRules[miss.rule - 1];
    const path = rule?.paths.find(({ text }) => text === miss.failedPath);
    if (!rule || !path) return [];
    const direct = everyStep.filter((step) => spells(model, path.automaton, [step]));
    return [
      ...direct.map((step) => ({ rule, path, walked: [], start: subject, step, end: object })),
      { rule, path, walked, start: reached, step: missing, end: missing.leadsTo },
    ];
  });
  const byEdge = new Map<string, Way[]>();
  for (const way of ways) {
    const { from, relation, to } = edgeOf(way);
    if (model.permits({ from: typeOf(from), relation, to: typeOf(to) }))
      appendTo(byEdge, JSON.stringify([from, relation, to]), way);
  }
  const width = ({ openType, sharedAt }: MissingEdge): number => (openType ? 2 : 0) + (sharedAt ? 1 : 0);
  return [...byEdge.values()]
    .map((same) => offerOf(policy, request, same))
    .sort((a, b) => width(a) - width(b) || a.actions.length - b.actions.length);
}

/** The ways all lack the same edge, so it gives what each of them does. */
function offerOf(policy: Policy, request: AccessRequest, ways: readonly Way[]): MissingEdge {
  const { subject, object } = request;
  const [way] = ways as [Way];
  const { from, relation, to } = edgeOf(way);
  const openType = isWildcard(way.end) ? typeOf(way.end) : undefined;
  const walks = ways.flatMap(({ walked, start, step }) => [[...walked, step], ...(start === subject ? [[step]] : [])]);
  const spelt = policy.matchingRules.filter(
    ({ paths }) =>
      !openType && paths.some(({ automaton }) => walks.some((walk) => spells(policy.model, automaton, walk))),
  );
  const principals = [...new Set([...ways.map(({ rule }) => rule), ...spelt].map(({ principal }) => principal))];
  const sharedAt = way.start === subject ? undefined : way.start;
  const [provisos = []] = ways
    .map(({ rule, path, walked }) => provisosOf(policy, request, rule, path, walked))
    .sort((a, b) => a.length - b.length);
  return {
    edge: { relation, ...(!isWildcard(from) && { from }), ...(!isWildcard(to) && { to }) },
    openType,
    principals,
    actions: actionsOf(policy, principals, object),
    sharedAt,
    provisos,
    mayGiveMore: mayGiveMore(policy, request, { from, relation, to }, { principals, sharedAt }),
  };
}

function edgeOf({ start, step: { relation, reversed }, end }: Way): Edge {
  return reversed ? { from: end, relation, to: start } : { from: start, relation, to: end };
}

/** Whether the steps spell the whole path, if its gates are open. */
function spells(model: SystemModel, { start, accept, transitionsFrom }: Automaton, steps: readonly Step[]): boolean {
  const withFreeMoves = (states: readonly number[]): Set<number> => {
    const reached = new Set(states);
    for (const at of reached) for (const { to, edge } of transitionsFrom.get(at) ?? []) if (!edge) reached.add(to);
    return reached;
  };
  let states = withFreeMoves([start]);
  for (const { relation, reversed } of steps) {
    const taken = [...states]
      .flatMap((state) => transitionsFrom.get(state) ?? [])
      .filter(({ edge }) => edge?.relation === relation && (edge.reversed === reversed || model.isSymmetric(relation)));
    states = withFreeMoves(taken.map(({ to }) => to));
  }
  return states.has(accept);
}
