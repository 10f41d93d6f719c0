import { INSTANT_FORM, parseInstant } from '../../lib/base/instant.ts';
import { entityPatternProblem, entityProblem, nameProblem } from '../../lib/model/entity.ts';
import { sentence } from '../ui/words.ts';

export const FILTERS = ['entity', 'from', 'relation', 'to', 'since', 'until', 'revision'] as const;
type Name = (typeof FILTERS)[number];

/** One that is not set is empty. */
export type Filters = Readonly<Record<Name, string>>;
export type Problems = Partial<Record<Name, string>>;

/** What each kind of question takes. The rest of an address is ignored. */
export const SCOPES = {
  store: ['since', 'until'],
  entity: ['entity', 'since', 'until'],
  edge: ['from', 'relation', 'to', 'since', 'until'],
  revision: ['revision'],
} as const;
export type Scope = keyof typeof SCOPES;

export function scopeOf({ entity, from, relation, to, revision }: Filters): Scope {
  if (revision) return 'revision';
  if (from || relation || to) return 'edge';
  return entity ? 'entity' : 'store';
}

export function filtersOf(scope: Scope, filters: Filters): Partial<Filters> {
  return Object.fromEntries(SCOPES[scope].map((name) => [name, filters[name]]));
}

const NO_ENTITY = 'name an entity, as type:id';

const CHECKS: Readonly<Record<Name, (value: string, all: Filters) => string | undefined>> = {
  entity: (value) => (value ? entityPatternProblem(value) : NO_ENTITY),
  from: (value) => (value ? entityPatternProblem(value) : NO_ENTITY),
  to: (value) => (value ? entityProblem(value) : NO_ENTITY),
  relation: (value) => (value ? nameProblem(value)?.replace(/^/, 'this name ') : 'name a relation'),
  since: timeProblem,
  until: (value, { since }) =>
    timeProblem(value) ?? (parseInstant(value) < parseInstant(since) ? 'this is before the start' : undefined),
  revision: (value) => (/^[1-9]\d{0,14}$/.test(value) ? undefined : 'give a whole number, from 1'),
};

export function problemsOf(scope: Scope, filters: Filters): Problems {
  const found = SCOPES[scope].map((name) => [name, CHECKS[name](filters[name], filters)]);
  return Object.fromEntries(found.flatMap(([name, problem]) => (problem ? [[name, sentence(problem)]] : [])));
}

export function isWithin(at: string, { since, until }: Filters): boolean {
  const instant = Date.parse(at);
  return (!since || instant >= parseInstant(since)) && (!until || instant <= parseInstant(until));
}

function timeProblem(value: string): string | undefined {
  return value && Number.isNaN(parseInstant(value)) ? `this must be ${INSTANT_FORM}` : undefined;
}
