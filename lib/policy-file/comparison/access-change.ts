import type { DecidedBy } from '../../model/decided-by.ts';
import type { Entity } from '../../model/entity.ts';
import type { Effect } from '../../model/policy.ts';

/** `change` is for what may go either way. */
export type Direction = 'gain' | 'loss' | 'change';

/** `before` is the policy in force, and `after` is the draft. */
export type Version = 'before' | 'after';

/** Some subjects or objects, as entities and `type:*`. Without `only`, it is all of them but those in `except`. */
export interface Scope {
  readonly only?: readonly Entity[];
  readonly except?: readonly Entity[];
}

export interface Place {
  readonly version: Version;
  readonly line: number;
}

interface Decided {
  readonly decision: boolean;
  readonly principals: readonly string[];
  readonly principalsIncomplete?: true;
  readonly decidedBy: DecidedBy;
}

/** A request that the two policies decide differently, as a preview lists it. */
export interface Flip extends Readonly<Record<Version, Decided>> {
  readonly subject: Entity;
  readonly action: string;
  readonly object: Entity;
}

/** Something that a path or a condition rests on, as each policy declares it. */
export interface Redefinition extends Readonly<Record<Version, string>> {
  readonly kind: 'gate' | 'condition' | 'parameter' | 'attribute' | 'relation' | 'setting';
  readonly name: string;
}

/** A change to what some rule or default decides. */
export interface DecisionChange {
  /**
   * - `rule`: it is in only one policy, or is for other requests there.
   * - `holders`: it is in both, but other subjects hold its principal, or hold none.
   * - `order`: it is in both, but now wins over the rules of `rivals`.
   */
  readonly cause: 'rule' | 'holders' | 'order';
  readonly direction: Direction;
  readonly place: Place;
  readonly decider: Exclude<DecidedBy['kind'], 'undeclared-type'>;
  /** Absent for a default. */
  readonly principal?: string;
  readonly effect: Effect;
  readonly actions: readonly string[];
  /** It is also for every action that neither policy names. */
  readonly isForOtherActions: boolean;
  readonly subjects: Scope;
  readonly objects: Scope;
  /** For `holders`: who holds it now, beside those who did. */
  readonly holders?: 'more' | 'fewer' | 'other';
  /** The rule's condition, or for `holders` the principal's paths, in each policy that has them. */
  readonly written: Readonly<Partial<Record<Version, string>>>;
  /** What has changed behind those texts. */
  readonly redefined: readonly Redefinition[];
  readonly rivals: readonly string[];
  /** A subject and an object for which it may matter, each perhaps only as `type:*`. */
  readonly example: { readonly subject: Entity; readonly object: Entity };
  /** Whether this change is what flipped the request. In doubt, it is not. */
  explains(flip: Flip): boolean;
}

/** A change to which edges there may be. Stored edges fit both policies, so no flip can show it. */
export interface EdgeChange {
  /** `name` is for a name that now stands for another relation, and `formerly` for one that now stands for none. */
  readonly cause: 'between' | 'contextEdges' | 'name' | 'formerly';
  readonly direction: Direction;
  readonly place: Place;
  readonly relation: string;
  /** For `name`: the relation that it now stands for. */
  readonly meant?: string;
  /** For `between`: the entries that only the policy of `place` has. */
  readonly pairs?: readonly string[];
}

/** The comparison ran out of steps, so anything else may have changed too. */
export interface UnknownChange {
  readonly cause: 'too-large';
  readonly direction: 'change';
  readonly place?: undefined;
}

export type AccessChange = DecisionChange | EdgeChange | UnknownChange;

export function otherThan(version: Version): Version {
  return version === 'before' ? 'after' : 'before';
}
