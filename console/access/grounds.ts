import type { Explained } from '../../lib/client/index.ts';
import { describeDecider } from '../../lib/model/decider-text.ts';
import { type Entity, wholeTypeOf } from '../../lib/model/entity.ts';
import type { WalkedEdge } from '../../lib/model/explanation.ts';

/** A principal that a rule allows, with one walk for each path of its matching rule. */
export interface Route {
  readonly principal: string;
  readonly walks: readonly (readonly WalkedEdge[])[];
}

/** Why one entity is in a review. */
export interface Grounds {
  /** The deciding principal's come first. Taking the access away means breaking them all. */
  readonly routes: readonly Route[];
  /** Whatever the routes do not say. */
  readonly note?: string;
  /** It was allowed when it was listed, and has been denied since. */
  readonly isLost?: boolean;
  readonly revision?: number;
}

export function groundsIn({ decision, matches, rules, decidedBy, revision, principalsIncomplete }: Explained): Grounds {
  if (!decision) return { routes: [], note: 'No longer allowed.', isLost: true, revision };
  if (decidedBy.kind !== 'rule') return { routes: [], note: `Allowed by ${describeDecider(decidedBy)}.`, revision };
  // Where the first rule wins, a principal whose own first rule denies gives nothing.
  const counting =
    decidedBy.conflictResolvedBy === 'first-match'
      ? rules.filter((rule) => rule === rules.find(({ principal }) => principal === rule.principal))
      : rules;
  const allowed = new Set(counting.filter(({ effect }) => effect === 'allow').map(({ principal }) => principal));
  const routes = matches
    .filter(({ principal }) => allowed.has(principal))
    .map(({ principal, witness, moreWitnesses = [] }) => ({ principal, walks: [witness, ...moreWitnesses] }))
    .sort((a, b) => Number(b.principal === decidedBy.principal) - Number(a.principal === decidedBy.principal));
  return { routes, note: principalsIncomplete && 'More principals may match.', revision };
}

export function principalsIn({ routes }: Grounds): string[] {
  return [...new Set(routes.map(({ principal }) => principal))];
}

/** Such as `user:ann -member-> group:staff -viewer-> doc:plan`. */
export function routeText(subject: Entity, { walks }: Route): string {
  return walks.map((walk) => (walk.length === 0 ? 'no edge is needed' : walkText(subject, walk))).join(' and ');
}

function walkText(subject: Entity, walk: readonly WalkedEdge[]): string {
  const steps = walk.map(({ from, relation, to, reversed, condition, wildcard }) => {
    const label = [relation, wildcard && `from ${wholeTypeOf(from)}`, condition && `with ${condition.name}`]
      .filter(Boolean)
      .join(' ');
    return reversed ? `<-${label}- ${from}` : `-${label}-> ${to}`;
  });
  return [subject, ...steps].join(' ');
}
