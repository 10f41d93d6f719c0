import { compareBytes } from '../../lib/base/text.ts';
import type { AccessRequest } from '../../lib/model/access-request.ts';
import type { Edge } from '../../lib/model/edge.ts';
import { type Entity, typeOf, wholeTypeOf } from '../../lib/model/entity.ts';
import type { WalkedEdge } from '../../lib/model/explanation.ts';
import type { TypedState, TypedTransition } from '../../lib/model/paths/typed-automaton.ts';
import type { AuthorizationRule, CompiledPath, MatchingRule, Policy } from '../../lib/model/policy.ts';
import { movesOf } from '../question/typed-paths.ts';

// What a new edge would do, as far as the policy alone can tell.

/** What the rules allow those principals there. */
export function actionsOf(policy: Policy, principals: readonly string[], object: Entity): string[] {
  const allows = ({ principal, effect }: AuthorizationRule): boolean =>
    effect === 'allow' && principals.includes(principal);
  return [...policy.rulesByAction.keys()]
    .filter((action) => rulesAbout(policy, action, object).some(allows))
    .sort(compareBytes);
}

/** What else has to be so, in words that follow "only if", once the walk has finished one path of the rule. */
export function provisosOf(
  policy: Policy,
  { action, object }: AccessRequest,
  rule: MatchingRule,
  path: CompiledPath,
  walked: readonly WalkedEdge[],
): string[] {
  const rules = rulesAbout(policy, action, object);
  const allowing = rules.filter(({ effect, principal }) => effect === 'allow' && principal === rule.principal);
  const denying = policy.conflictStrategy === 'allow-override' ? [] : rules.filter(({ effect }) => effect === 'deny');
  const isAllowed = (one: MatchingRule): boolean =>
    rules.some(({ effect, principal, when }) => effect === 'allow' && principal === one.principal && !when);
  const earlier = policy.matchingStrategy === 'first-match' ? policy.matchingRules.slice(0, rule.number - 1) : [];
  const rivals = [...denying, ...earlier.filter((one) => !isAllowed(one))].map(({ principal }) => principal);
  const gates = [...path.automaton.transitionsFrom.values()].flat().flatMap(({ gate }) => gate ?? []);
  const conditions = [
    ...walked.map(({ condition }) => condition?.name),
    rule.when?.text,
    allowing.every(({ when }) => when) && allowing.map(({ when }) => when?.text).join(' || '),
  ];
  const provisos = [
    ...rule.paths.filter((other) => other !== path).map(({ text }) => `"${text}" holds too`),
    ...rule.unless.map(({ text }) => `"${text}" does not hold`),
    ...gates.filter((gate) => policy.gates.has(gate)).map((gate) => `[${gate}] is open`),
    ...conditions.flatMap((when) => (when ? `"${when}" is true` : [])),
    ...rivals.map((name) => (name === rule.principal ? `no rule denies ${name} this` : `the subject is not ${name}`)),
  ];
  return [...new Set(provisos)];
}

/** Whether some path can use the edge for another object, another principal or, unless that is known, another subject. */
export function mayGiveMore(
  policy: Policy,
  { subject, object }: AccessRequest,
  { from, relation, to }: Edge,
  known: { readonly principals: readonly string[]; readonly sharedAt?: Entity },
): boolean {
  return policy.matchingRules.some(({ principal, paths }) =>
    paths.some((path) => {
      const moves = movesOf(policy, path, typeOf(subject))?.transitions;
      if (!moves) return true;
      const steps = moves.filter(({ edge }) => edge);
      const goesFurther = (step: TypedTransition, start: Entity, end: Entity): boolean => {
        if (step.from.type !== typeOf(start) || step.to.type !== typeOf(end)) return false;
        const after = withFreeMoves(moves, [step.to]);
        if (!known.principals.includes(principal) || end !== object || steps.some((next) => after.has(next.from)))
          return true;
        const arrivals = steps.map((one) => one.to);
        return !known.sharedAt && (start !== subject || withFreeMoves(moves, arrivals).has(step.from));
      };
      return steps.some(
        (step) =>
          step.edge?.relation === relation &&
          ((step.edge.direction !== 'in' && goesFurther(step, from, to)) ||
            (step.edge.direction !== 'out' && goesFurther(step, to, from))),
      );
    }),
  );
}

function withFreeMoves(moves: readonly TypedTransition[], states: readonly TypedState[]): Set<TypedState> {
  const reached = new Set(states);
  for (const at of reached) for (const { from, to, edge } of moves) if (from === at && !edge) reached.add(to);
  return reached;
}

function rulesAbout({ rulesByAction }: Policy, action: string, object: Entity): AuthorizationRule[] {
  const objects = [undefined, object, wholeTypeOf(object)];
  return (rulesByAction.get(action) ?? []).filter((rule) => objects.includes(rule.object));
}
