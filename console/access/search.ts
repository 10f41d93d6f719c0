import { compareBytes } from '../../lib/base/text.ts';
import type { AccessRequest, Listing, PageOptions, SearchFacts, StoreClient } from '../../lib/client/index.ts';
import { type Entity, typeOf } from '../../lib/model/entity.ts';
import type { Policy } from '../../lib/model/policy.ts';
import { mayAllow } from '../question/typed-paths.ts';

export type Sought = 'subject' | 'object';

/** Who can do this, or what can they reach. */
export interface Search {
  readonly sought: Sought;
  readonly type: string;
  /** Its sought part is ignored. */
  readonly request: AccessRequest;
}

export function otherThan(sought: Sought): Sought {
  return sought === 'subject' ? 'object' : 'subject';
}

export function listingFor(
  store: StoreClient,
  { sought, type, request }: Search,
  options: PageOptions,
): Listing<Entity, SearchFacts> {
  const { [sought]: _, ...rest } = request;
  return store[`${sought}s`]({ ...(rest as AccessRequest), type }, options);
}

export function describeSearch({ sought, type, request: { subject, action, object } }: Search): string {
  const each = type ? `Each ${type}` : 'Each one';
  return sought === 'subject' ? `${each} that may ${action} ${object}` : `${each} that ${subject} may ${action}`;
}

/** A first choice, for when the user has named no type. Empty if there is nothing to go by. */
export function soughtType(sought: Sought, request: AccessRequest, policy: Policy | undefined): string {
  if (request[sought].includes(':')) return typeOf(request[sought]);
  const types = [...(policy?.model.types ?? [])];
  const other = typeOf(request[otherThan(sought)]);
  const others = types.filter((type) => type !== other);
  const usual = sought === 'subject' ? /user|person|employee/i : /doc|file|resource|repo/i;
  const likeliestFirst = [
    ...types.filter((type) => usual.test(type)),
    ...(sought === 'subject' ? others : others.toReversed()),
    ...types,
  ];
  // A type that no rule can allow would give an empty list, which reads as "nobody".
  const fits = (type: string): boolean => {
    const [subjectType, objectType] = sought === 'subject' ? [type, other] : [other, type];
    return policy !== undefined && mayAllow(policy, subjectType, request.action, objectType);
  };
  return likeliestFirst.find(fits) ?? likeliestFirst[0] ?? '';
}

/** What the pages say of those who cannot be listed, if any of those are or may be allowed. */
export function strangersIn(pages: readonly SearchFacts[], type: string): string | undefined {
  if (pages.some(({ everyone }) => everyone)) return `Any ${type} that Pathgate does not know of is allowed too.`;
  if (!pages.some(({ unknownMayBeAllowed }) => unknownMayBeAllowed)) return undefined;
  return `A condition may also allow a ${type} that Pathgate does not know of.`;
}

const AS_PEOPLE_SORT = new Intl.Collator('en', { numeric: true });

/** `u2` comes before `u10`. */
export function compareNames(left: string, right: string): number {
  return AS_PEOPLE_SORT.compare(left, right) || compareBytes(left, right);
}
