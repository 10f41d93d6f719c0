import { groupBy } from '../../base/collections.ts';
import { type Entity, isWildcard, typeOf, WHOLE_TYPE, wholeTypeOf } from '../../model/entity.ts';
import type { Effect, Policy } from '../../model/policy.ts';
import type { Work } from './work.ts';

/** Entities that neither policy tells apart, except by its matching rules. */
export interface Kind {
  /** `type:*` stands for the entities of the type that are in no other kind. */
  readonly members: readonly [Entity, ...Entity[]];
  readonly types: readonly string[];
  has(entity: Entity): boolean;
}

/** Requests to which the same rules and defaults could apply. `action` is absent for one that no rule names. */
export interface Case {
  readonly action: string | undefined;
  readonly subjects: Kind;
  readonly objects: Kind;
}

/** Every request whose types a policy declares is in one of the cases. */
export function* casesOf(policies: readonly Policy[], work: Work): Generator<Case> {
  const types = new Set(policies.flatMap(({ model }) => [...model.types]));
  const wholeTypes = [...types].map((type) => `${type}:${WHOLE_TYPE}`);
  const hasSameTypes = policies.every(({ model }) => model.types.size === types.size);
  const keysBy = (table: 'subjectDefaults' | 'objectDefaults'): Map<Entity, string> => {
    const named = [...wholeTypes, ...policies.flatMap((policy) => [...policy[table].keys()])];
    return new Map(
      named.map((entity) => {
        const defaults = policies.map((policy) => defaultFor(policy[table], entity));
        const effects = defaults.map((one) => one?.effect);
        const declared = policies.map(({ model }) => model.types.has(typeOf(entity)));
        // A default that may give or take something is reported by itself.
        const isAlike = hasSameTypes && new Set(effects).size === 1;
        const own = isAlike ? [] : defaults.map((one) => one?.key);
        return [entity, JSON.stringify([table === 'objectDefaults' && typeOf(entity), declared, effects, own])];
      }),
    );
  };
  const subjectKinds = kindsBy(keysBy('subjectDefaults'));
  const objectKeys = keysBy('objectDefaults');
  const usualKinds = kindsBy(objectKeys);

  for (const action of [...new Set(policies.flatMap(({ rulesByAction }) => [...rulesByAction.keys()])), undefined]) {
    const rules = policies.flatMap(({ rulesByAction }) => (action && rulesByAction.get(action)) || []);
    const named = rules.flatMap(({ object }) => (object && !isWildcard(object) ? [[object, object] as const] : []));
    if (named.length > 0) work.spend(5 * objectKeys.size);
    const objectKinds = named.length > 0 ? kindsBy(new Map([...objectKeys, ...named])) : usualKinds;
    for (const objects of objectKinds) for (const subjects of subjectKinds) yield { action, subjects, objects };
  }
}

/** An entity's own default, or else its type's. */
export function defaultFor(
  defaults: ReadonlyMap<Entity, Effect>,
  entity: Entity,
): { readonly key: Entity; readonly effect: Effect } | undefined {
  const key = defaults.has(entity) ? entity : wholeTypeOf(entity);
  const effect = defaults.get(key);
  return effect && { key, effect };
}

function kindsBy(keys: ReadonlyMap<Entity, string>): Kind[] {
  return [...groupBy(keys.keys(), (entity) => keys.get(entity))].map(([key, members]) => ({
    members: members as [Entity, ...Entity[]],
    types: [...new Set(members.map(typeOf))],
    has: (entity) => (keys.get(entity) ?? keys.get(wholeTypeOf(entity))) === key,
  }));
}
