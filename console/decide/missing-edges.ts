import { compareBytes } from '../../lib/base/text.ts';
import type { AccessRequest } from '../../lib/model/access-request.ts';
import type { Edge } from '../../lib/model/edge.ts';
import { type Entity, isWildcard, typeOf, wholeTypeOf } from '../../lib/model/entity.ts';
import type { NearMiss } from '../../lib/model/explanation.ts';
import type { Automaton, Transition } from '../../lib/model/paths/automaton.ts';
import type { Policy } from '../../lib/model/policy.ts';
import type { SystemModel } from '../../lib/model/system-model.ts';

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
}

type Step = NonNullable<Transition['edge']>;

/** Those that give the least come first: edges of the subject's own, which allow few actions. */
export function missingEdges(policy: Policy, request: AccessRequest, misses: readonly NearMiss[]): MissingEdge[] {
  const { model, matchingRules } = policy;
  const { subject, object } = request;
  const offer = (sought: string, before: readonly Step[], start: Entity, step: Step, end: Entity): MissingEdge[] => {
    const { relation, reversed } = step;
    const [from, to] = reversed ? [end, start] : [start, end];
    if (!model.permits({ from: typeOf(from), relation, to: typeOf(to) })) return [];
    const openType = isWildcard(end) ? typeOf(end) : undefined;
    const spelt = matchingRules.filter(
      ({ paths }) => !openType && paths.some(({ automaton }) => spells(model, automaton, [...before, step])),
    );
    const principals = [...new Set([sought, ...spelt.map(({ principal }) => principal)])];
    const edge = { relation, ...(!isWildcard(from) && { from }), ...(!isWildcard(to) && { to }) };
    const sharedAt = start === subject ? undefined : start;
    return [{ edge, openType, principals, actions: actionsOf(policy, principals, object), sharedAt }];
  };
  const everyStep = [...model.relations.keys()].flatMap((relation) =>
    (model.isSymmetric(relation) ? [false] : [false, true]).map((reversed) => ({ relation, reversed })),
  );
  const found = misses.flatMap((miss) => {
    if (miss.cause !== 'missing-step' || !miss.missing || miss.hiddenBy) return [];
    const { principal, walked, reached, missing } = miss;
    const path = matchingRules[miss.rule - 1]?.paths.find(({ text }) => text === miss.failedPath);
    const direct = everyStep.filter((step) => path && spells(model, path.automaton, [step]));
    return [
      ...direct.flatMap((step) => offer(principal, [], subject, step, object)),
      ...offer(principal, walked, reached, missing, missing.leadsTo),
    ];
  });
  const width = ({ openType, sharedAt }: MissingEdge): number => (openType ? 2 : 0) + (sharedAt ? 1 : 0);
  const inOrder = found.toSorted((a, b) => width(a) - width(b) || a.actions.length - b.actions.length);
  const keyOf = ({ edge: { from, relation, to } }: MissingEdge): string => JSON.stringify([from, relation, to]);
  return inOrder.filter((one, index) => inOrder.findIndex((other) => keyOf(other) === keyOf(one)) === index);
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

function actionsOf({ rulesByAction }: Policy, principals: readonly string[], object: Entity): string[] {
  const objects = [undefined, object, wholeTypeOf(object)];
  return [...rulesByAction]
    .filter(([, rules]) =>
      rules.some(
        (rule) => principals.includes(rule.principal) && rule.effect === 'allow' && objects.includes(rule.object),
      ),
    )
    .map(([action]) => action)
    .sort(compareBytes);
}
