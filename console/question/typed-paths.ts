import { entryOf } from '../../lib/base/collections.ts';
import { typeOf } from '../../lib/model/entity.ts';
import { type TypedAutomaton, typeAutomaton } from '../../lib/model/paths/typed-automaton.ts';
import type { CompiledPath, Policy } from '../../lib/model/policy.ts';

const MOST_MOVES = 5000;
const typedPaths = new WeakMap<CompiledPath, Map<string, TypedAutomaton | undefined>>();

/** The moves that a path can make from a subject of that type. Absent if they are too many to tell. */
export function movesOf({ model }: Policy, path: CompiledPath, subjectType: string): TypedAutomaton | undefined {
  const byType = entryOf(typedPaths, path, () => new Map<string, TypedAutomaton | undefined>());
  if (!byType.has(subjectType))
    byType.set(subjectType, typeAutomaton(path.automaton, model, [subjectType], MOST_MOVES));
  return byType.get(subjectType);
}

/** Whether a rule could allow the action between these types. With no action, any will do. */
export function mayAllow(policy: Policy, subjectType: string, action: string, objectType: string): boolean {
  const rules = action ? (policy.rulesByAction.get(action) ?? []) : [...policy.rulesByAction.values()].flat();
  const allowing = rules.filter(
    ({ effect, object }) => effect === 'allow' && (!object || typeOf(object) === objectType),
  );
  const principals = new Set(allowing.map(({ principal }) => principal));
  const joins = (path: CompiledPath): boolean =>
    movesOf(policy, path, subjectType)?.states.some(
      ({ state, type }) => state === path.automaton.accept && type === objectType,
    ) ?? true;
  return policy.matchingRules.some(({ principal, paths }) => principals.has(principal) && paths.every(joins));
}
