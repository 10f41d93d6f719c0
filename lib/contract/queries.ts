import * as v from 'valibot';
import { INSTANT_FORM, parseInstant } from '../base/instant.ts';
import { LIMITS } from '../base/limits.ts';
import { entityPatternProblem, nameProblem } from '../model/entity.ts';
import { checkedText, countInQuery, entity, label, pageSize, text } from './validation.ts';

// What the routes take in their query strings.

export const pageSizeInQuery = v.pipe(countInQuery, pageSize);

export const PAGE_PARAMETERS = {
  limit: v.optional(pageSizeInQuery, String(LIMITS.defaultPageSize)),
  token: v.optional(text),
};

export const EDGES_QUERY = {
  from: v.optional(checkedText(entityPatternProblem)),
  relation: v.optional(checkedText(nameProblem)),
  to: v.optional(entity),
  details: v.optional(v.picklist(['true', 'false'], 'must be true or false')),
  ...PAGE_PARAMETERS,
};

export const ATTRIBUTES_QUERY = { entity: v.optional(entity), ...PAGE_PARAMETERS };

export const ENTITIES_QUERY = {
  type: checkedText(nameProblem),
  prefix: v.optional(label(LIMITS.idBytes)),
  ...PAGE_PARAMETERS,
};

const INSTANT = v.pipe(
  text,
  // An unescaped "+" in a query arrives as a space.
  v.transform((written) => parseInstant(written.replace(/ (?=\d\d:\d\d$)/, '+'))),
  v.finite(`must be ${INSTANT_FORM}`),
  v.metadata({ format: 'date-time' }),
);

export const CHANGES_QUERY = {
  after: v.optional(countInQuery, '0'),
  entity: v.optional(checkedText(entityPatternProblem)),
  neighbour: v.optional(checkedText(entityPatternProblem)),
  since: v.optional(INSTANT),
  until: v.optional(INSTANT),
  order: v.optional(v.picklist(['oldest', 'newest'], 'must be oldest or newest'), 'oldest'),
  ...PAGE_PARAMETERS,
};

// The entities are not checked: a request with an undeclared, even unspellable, type is on record too.
export const AUDIT_QUERY = {
  id: v.optional(v.pipe(text, v.uuid('must be a decision id'), v.toLowerCase())),
  subject: v.optional(text),
  object: v.optional(text),
  decision: v.optional(
    v.pipe(
      v.picklist(['allow', 'deny', 'true', 'false'], 'must be allow or deny'),
      v.transform((word) => word === 'allow' || word === 'true'),
    ),
  ),
  since: v.optional(INSTANT),
  until: v.optional(INSTANT),
  ...PAGE_PARAMETERS,
};

export const POLICY_QUERY = { version: v.optional(countInQuery) };

export const PREVIEW_QUERY = { limit: v.optional(pageSizeInQuery, String(LIMITS.pageSize)) };
