import { entryOf, groupBy } from '../../base/collections.ts';
import type { DecidedBy } from '../../model/decided-by.ts';
import { type Entity, typeOf, wholeTypeOf } from '../../model/entity.ts';
import type { AuthorizationRule, Effect } from '../../model/policy.ts';
import { type Case, defaultFor } from './cases.ts';
import { ALWAYS, alternativesIn, type Formula } from './formula.ts';
import type { Membership } from './membership.ts';
import { type Holders, type Side, typesAmong } from './side.ts';

/** An authorization rule, with one alternative of its condition, or a default. */
export interface Entry {
  readonly kind: DecidedBy['kind'];
  readonly effect: Effect;
  readonly holders: Holders;
  readonly when: Formula;
  readonly rule?: AuthorizationRule;
  /** The entity or `type:*` of a default. */
  readonly key?: Entity;
}

export interface Ranked extends Entry {
  readonly rank: number;
  /** The types of subject for which it may apply. */
  readonly subjectTypes: readonly string[];
  /** An earlier entry applies whenever it does. */
  readonly isHidden: boolean;
}

/** Puts what could decide a case in one order, whatever the strategy, so that the first entry that applies decides. */
export class Ranking {
  readonly #side: Side;
  readonly #membership: Membership;
  readonly #byObject = new Map<string, Map<Entity | undefined, AuthorizationRule[]>>();

  constructor(side: Side, membership: Membership) {
    this.#side = side;
    this.#membership = membership;
  }

  of(asked: Case): Ranked[] {
    const { everyone, unmatched } = this.#side;
    const settled = new Set<Holders>(this.#membership.alwaysMatches(this.#side) ? [unmatched] : []);
    return this.#entriesFor(asked).map((entry, rank) => {
      const { kind, effect, holders, when, rule, key } = entry;
      const isHidden = settled.has(holders) || settled.has(everyone);
      if (when === ALWAYS) settled.add(holders);
      const isCatchAll = holders.ways.at(-1)?.path.length === 0;
      if (when === ALWAYS && isCatchAll && this.#membership.isWithin(everyone, holders)) settled.add(everyone);
      const subjectTypes = typesAmong(holders, asked.subjects.types, typeOf(asked.objects.members[0]));
      // Spreading the entry would be several times slower.
      return { kind, effect, holders, when, rule, key, rank, subjectTypes, isHidden };
    });
  }

  #entriesFor({ action, subjects, objects }: Case): Entry[] {
    const { policy, meanings, principals, everyone, unmatched } = this.#side;
    const [subject, object] = [subjects.members[0], objects.members[0]];
    const always = { holders: everyone, when: ALWAYS };
    if (![subject, object].every((entity) => policy.model.types.has(typeOf(entity))))
      return [{ ...always, kind: 'undeclared-type', effect: 'deny' }];

    const entries = (action === undefined ? [] : this.#rulesFor(action, object)).flatMap((rule) =>
      alternativesIn(meanings.formula(rule.when?.text)).map(
        (when): Entry => ({
          kind: 'rule',
          effect: rule.effect,
          holders: principals.get(rule.principal) as Holders,
          when,
          rule,
        }),
      ),
    );
    const ofSubject = defaultFor(policy.subjectDefaults, subject);
    if (ofSubject) entries.push({ ...always, kind: 'subject-default', holders: unmatched, ...ofSubject });
    const ofObject = defaultFor(policy.objectDefaults, object);
    if (ofObject) return [...entries, { ...always, kind: 'object-default', ...ofObject }];
    return [...entries, { ...always, kind: 'system-default', effect: policy.systemDefault }];
  }

  #rulesFor(action: string, object: Entity): AuthorizationRule[] {
    const { rulesByAction, conflictStrategy } = this.#side.policy;
    const byObject = entryOf(this.#byObject, action, () =>
      groupBy(rulesByAction.get(action) ?? [], (rule) => rule.object),
    );
    const yields = ({ effect }: AuthorizationRule): number => Number(conflictStrategy !== `${effect}-override`);
    return [...new Set([undefined, wholeTypeOf(object), object])]
      .flatMap((pattern) => byObject.get(pattern) ?? [])
      .sort((a, b) => yields(a) - yields(b) || a.number - b.number);
  }
}
