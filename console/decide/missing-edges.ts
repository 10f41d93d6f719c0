import { compareBytes } from '../../lib/base/text.ts';
import type { AccessRequest } from '../../lib/model/access-request.ts';
import type { Edge } from '../../lib/model/edge.ts';
import { type Entity, isWildcard, typeOf, wholeTypeOf } from '../../lib/model/entity.ts';
import type { NearMiss } from '../../lib/model/explanation.ts';
import type { Automaton, Transition } from '../../lib/model/paths/automaton.ts';
import type { Policy } from '../../lib/model/policy.ts';

/** An edge that would take a path on. */
export interface MissingEdge {
  /** An end is left out where any entity of `openType` would do. */
  readonly edge: Partial<Edge> & Pick<Edge, 'relation'>;
  readonly openType?: string;
  readonly principal: string;
  /** All that the rules let the principal do to this object. */
  readonly actions: readonly string[];
  /** Present if the edge starts beyond the subject, so that it counts for all who get to this entity. */
  readonly sharedAt?: Entity;
}

type Step = NonNullable<Transition['edge']>;

/** Those that give the least come first: edges of the subject's own, to principals with few actions. */
export function missingEdges(policy: Policy, request: AccessRequest, misses: readonly NearMiss[]): MissingEdge[] {
  const { subject, object } = request;
  const found = misses.flatMap((miss) => {
    if (miss.cause !== 'missing-step' || !miss.missing || miss.hiddenBy) return [];
    const { principal, reached, missing } = miss;
    const offer = (start: Entity, { relation, reversed }: Step, end: Entity): MissingEdge[] => {
      const [from, to] = reversed ? [end, start] : [start, end];
      if (!policy.model.permits({ from: typeOf(from), relation, to: typeOf(to) })) return [];
      const edge = { relation, ...(!isWildcard(from) && { from }), ...(!isWildcard(to) && { to }) };
      const [openType, sharedAt] = [isWildcard(end) ? typeOf(end) : undefined, start === subject ? undefined : start];
      return [{ edge, openType, principal, actions: actionsOf(policy, principal, object), sharedAt }];
    };
    const path = policy.matchingRules[miss.rule - 1]?.paths.find(({ text }) => text === miss.failedPath);
    const direct = path ? singleSteps(path.automaton).flatMap((step) => offer(subject, step, object)) : [];
    return [...direct, ...offer(reached, missing, missing.leadsTo)];
  });
  const width = ({ openType, sharedAt }: MissingEdge): number => (openType ? 2 : 0) + (sharedAt ? 1 : 0);
  const inOrder = found.toSorted((a, b) => width(a) - width(b) || a.actions.length - b.actions.length);
  const keyOf = ({ edge: { from, relation, to } }: MissingEdge): string => JSON.stringify([from, relation, to]);
  return inOrder.filter((one, index) => inOrder.findIndex((other) => keyOf(other) === keyOf(one)) === index);
}

/** The steps that spell the whole path by themselves, if its gates are open. */
function singleSteps({ start, accept, transitionsFrom }: Automaton): Step[] {
  const freelyFrom = (state: number): Set<number> => {
    const reached = new Set([state]);
    for (const at of reached) for (const { to, edge } of transitionsFrom.get(at) ?? []) if (!edge) reached.add(to);
    return reached;
  };
  return [...freelyFrom(start)]
    .flatMap((state) => transitionsFrom.get(state) ?? [])
    .flatMap(({ edge, to }) => (edge && freelyFrom(to).has(accept) ? edge : []));
}

function actionsOf({ rulesByAction }: Policy, principal: string, object: Entity): string[] {
  const objects = [undefined, object, wholeTypeOf(object)];
  return [...rulesByAction]
    .filter(([, rules]) =>
      rules.some((rule) => rule.principal === principal && rule.effect === 'allow' && objects.includes(rule.object)),
    )
    .map(([action]) => action)
    .sort(compareBytes);
}
