import { type Entity, isWildcard, wholeTypeOf } from '../../model/entity.ts';
import type { Scope } from './access-change.ts';
import type { Kind } from './cases.ts';

/**
 * Whom, or what, a change is about. `written` is what its rule or default names. That is the whole answer, unless the
 * rule also applies to some kinds for which nothing changes.
 */
export function scopeOf(changed: readonly Kind[], applicable: readonly Kind[], written: Entity | undefined): Scope {
  const membersOf = (kinds: Iterable<Kind>): Entity[] => [...new Set(kinds)].flatMap(({ members }) => members);
  const affected = new Set(membersOf(changed));
  // An entity that one action's rules name is still among `type:*` for another action.
  const wholeTypes = [...new Set(changed)].filter(({ members }) => members.some(isWildcard));
  const spared = [...new Set(membersOf(applicable))].filter(
    (entity) => !affected.has(entity) && !wholeTypes.some((kind) => kind.has(entity)),
  );
  const isInAffectedType = (entity: Entity): boolean => !isWildcard(entity) && affected.has(wholeTypeOf(entity));
  const except = spared.filter(isInAffectedType);
  const isAsWritten = except.length === spared.length;
  return {
    only: isAsWritten
      ? written === undefined
        ? undefined
        : [written]
      : [...affected].filter((entity) => !isInAffectedType(entity)),
    except: except.length > 0 ? except : undefined,
  };
}
