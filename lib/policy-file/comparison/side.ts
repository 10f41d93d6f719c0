import { appendTo, entryOf } from '../../base/collections.ts';
import type { MatchingRule, Policy } from '../../model/policy.ts';
import { newAllowance, typeWithin } from '../warnings/allowance.ts';
import type { Version } from './access-change.ts';
import { ALWAYS, alternativesIn } from './formula.ts';
import type { Demands, Meanings, Route } from './meanings.ts';

/** One way to match: a matching rule, with one alternative of its condition. */
export interface Way extends Demands {
  /** Its place among the ways of its policy. */
  readonly index: number;
  readonly rule?: MatchingRule;
  /** The types of subject that it can join to each type of object. Absent if it may join any. */
  readonly ends?: ReadonlyMap<string, ReadonlySet<string>>;
}

/** Those for whom an authorization rule or a default is. */
export interface Holders {
  readonly side: Side;
  /** Absent for a default. */
  readonly principal?: string;
  readonly ways: readonly Way[];
}

/** One of the two policies, with the ways in which a subject comes to hold each principal. */
export class Side {
  readonly version: Version;
  readonly policy: Policy;
  readonly meanings: Meanings;
  readonly ways: Way[] = [];
  readonly principals = new Map<string, Holders>();
  /** For whom an object's default and the system's are. */
  readonly everyone: Holders;
  /** Those with no principal, for whom a subject's default is. */
  readonly unmatched: Holders = { side: this, ways: [] };
  readonly #allowance = newAllowance();

  constructor(version: Version, meanings: Meanings) {
    this.version = version;
    this.meanings = meanings;
    this.policy = meanings.policy;
    this.everyone = { side: this, ways: [{ ...meanings.demands({}, ALWAYS), index: -1 }] };
    const byPrincipal = new Map<string, Way[]>();
    for (const rule of this.policy.matchingRules) {
      for (const when of alternativesIn(meanings.formula(rule.when?.text))) {
        const demands = meanings.demands({ path: rule.paths, unless: rule.unless }, when);
        const way = { ...demands, index: this.ways.length, rule, ends: this.#endsOf(demands.path[0]) };
        this.ways.push(way);
        appendTo(byPrincipal, rule.principal, way);
      }
    }
    for (const [principal, ways] of byPrincipal) this.principals.set(principal, { side: this, principal, ways });
  }

  get isFirstMatch(): boolean {
    return this.policy.matchingStrategy === 'first-match';
  }

  #endsOf(route: Route | undefined): Way['ends'] {
    if (!route) return undefined;
    const ends = new Map<string, Set<string>>();
    for (const start of this.policy.model.types) {
      const typed = typeWithin(this.#allowance, route.automaton, this.policy.model, start);
      if (!typed) return undefined;
      for (const { state, type } of typed.states)
        if (state === route.automaton.accept) entryOf(ends, type, () => new Set<string>()).add(start);
    }
    return ends;
  }
}

/** Those of `subjectTypes` that can be among the holders, towards an object of the type. */
export function typesAmong(holders: Holders, subjectTypes: readonly string[], objectType: string): readonly string[] {
  if (holders.principal === undefined) return subjectTypes;
  return subjectTypes.filter((type) => holders.ways.some(({ ends }) => !ends || ends.get(objectType)?.has(type)));
}

/** Whether their types keep two ways from ever matching the same request. */
export function areApart({ ends }: Way, { ends: others }: Way): boolean {
  if (!ends || !others) return false;
  return [...ends].every(([object, subjects]) => ![...subjects].some((type) => others.get(object)?.has(type)));
}
