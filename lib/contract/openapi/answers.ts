import * as v from 'valibot';
import type * as typed from '../answers.ts';
import { STATUS_BY_CODE } from '../refusals.ts';
import { jsonObject, text } from '../validation.ts';
import {
  DecidedBy,
  Explanation,
  GateReason,
  NearMiss,
  reasoned,
  texts,
  Walk,
  WalkedEdge,
  whole,
} from './explanation.ts';
import { AttributeValue, Edge, EdgeCondition, EdgePattern, instant } from './graph.ts';

// No route runs these. The compiler holds them to the answers' types, and a test holds real answers to them.

type Describes<Answer> = v.GenericSchema<unknown, Answer>;

const next = v.optional(v.pipe(text, v.description('While it is there, send it as `token`, with the same filters.')));
const details = v.optional(jsonObject);
const asked = { subject: text, action: text, object: text };
const request = {
  ...asked,
  subjectProperties: details,
  actionProperties: details,
  objectProperties: details,
  context: details,
};
const commit = { revision: whole, at: instant, caller: text };

const Problem = v.object({ message: text, line: whole, column: whole, hint: v.optional(text) });
const problems = v.array(Problem);

const Decision = v.object({
  decision: v.boolean(),
  context: v.optional(
    v.object({ reason: v.optional(text), error: v.optional(v.object({ status: whole, message: text })) }),
  ),
});

function searchPage(result: v.GenericSchema): v.GenericSchema {
  return v.object({
    results: v.array(result),
    page: v.object({ next_token: v.pipe(text, v.description('Empty on the last page.')), count: whole }),
    context: v.optional(v.object({ everyone: v.optional(v.boolean()), unknownMayBeAllowed: v.optional(v.boolean()) })),
  });
}

const DetailedEdge = v.pipe(
  v.object({ ...Edge.entries, revision: whole, addedAt: instant, addedBy: text, note: v.optional(text) }),
  v.description('With `details=true`: an edge, and the write that last added it.'),
) satisfies Describes<typed.DetailedEdge>;

const Change = v.variant('kind', [
  v.object({
    kind: v.literal('publish'),
    ...commit,
    policyVersion: whole,
    renamed: v.optional(v.array(v.object({ from: text, to: text }))),
  }),
  v.object({
    kind: v.literal('write'),
    ...commit,
    policyVersion: whole,
    add: v.array(Edge),
    remove: v.array(Edge),
    removeEntities: texts,
    removeWhere: v.optional(v.array(EdgePattern)),
    set: v.optional(v.array(AttributeValue)),
    note: v.optional(text),
    guard: v.optional(v.object({ id: text, ...asked })),
  }),
]) satisfies Describes<typed.Change>;

const AuditRecord = v.object({
  kind: v.literal('decision'),
  id: text,
  index: v.optional(whole),
  store: text,
  ...commit,
  requestId: v.optional(text),
  policyVersion: whole,
  ...request,
  ...reasoned,
}) satisfies Describes<typed.AuditRecord>;

const Reasoned = v.object(reasoned);
const outcome = v.union([Reasoned, v.object({ error: text })]);
const Preview = v.object({
  examined: whole,
  changes: v.array(v.object({ ...request, before: Reasoned, after: Reasoned })),
  failures: v.array(v.object({ ...request, before: outcome, after: outcome })),
  edgesChecked: v.boolean(),
  warnings: problems,
  revision: whole,
  policyVersion: whole,
}) satisfies Describes<typed.Preview>;

const EntityAttributes = v.object({
  attributes: jsonObject,
  revision: whole,
}) satisfies Describes<typed.EntityAttributes>;
const AttributePage = v.object({ attributes: v.array(AttributeValue), revision: whole, next });

const Refusal = v.object({
  error: v.object({
    code: v.picklist(Object.keys(STATUS_BY_CODE)),
    message: text,
    at: v.optional(v.union([text, v.object({ line: whole, column: whole })])),
    hint: v.optional(text),
    errors: v.optional(problems),
    edge: v.optional(Edge),
    examples: v.optional(v.array(Edge)),
    attributeExamples: v.optional(v.array(AttributeValue)),
    version: v.optional(whole),
    revision: v.optional(whole),
  }),
});

const ENDPOINTS = ['access_evaluation', 'access_evaluations', 'search_subject', 'search_resource', 'search_action'];

export const ANSWERS = {
  Edge,
  DetailedEdge,
  EdgeCondition,
  EdgePattern,
  AttributeValue,
  Problem,
  DecidedBy,
  WalkedEdge,
  Walk,
  GateReason,
  NearMiss,
  Reasoned,
  Change,
  AuditRecord,
  Health: v.object({ status: v.literal('ok') }),
  Metadata: v.object({
    policy_decision_point: text,
    ...Object.fromEntries(ENDPOINTS.map((name) => [`${name}_endpoint`, text])),
  }),
  Decision,
  Decisions: v.union([v.object({ evaluations: v.array(Decision) }), Decision]),
  FoundEntities: searchPage(v.object({ type: text, id: text })),
  FoundActions: searchPage(v.object({ name: text })),
  Explanation,
  StorePage: v.object({ stores: texts, next }),
  StoreState: v.object({
    revision: whole,
    indexed: whole,
    policyVersion: whole,
  }) satisfies Describes<typed.StoreState>,
  Written: v.object({ revision: whole }),
  EdgePage: v.object({ edges: v.array(v.union([DetailedEdge, Edge])), revision: whole, next }),
  EntityAttributes,
  AttributePage,
  Attributes: v.union([EntityAttributes, AttributePage]),
  EntityPage: v.object({ entities: texts, next }),
  ChangePage: v.object({
    changes: v.array(Change),
    revision: whole,
    next,
    reached: v.optional(v.object({ revision: whole, at: text })),
  }),
  Published: v.object({ version: whole, revision: whole, warnings: problems }) satisfies Describes<typed.Published>,
  Validation: v.object({
    valid: v.boolean(),
    errors: problems,
    warnings: problems,
  }) satisfies Describes<typed.Validation>,
  Preview,
  VersionPage: v.object({ versions: v.array(v.object({ version: whole, ...commit, sha256: text })), next }),
  AuditPage: v.object({ decisions: v.array(AuditRecord), next }),
  Refusal,
  AuthzenRefusal: v.string(),
  GatewayRefusal: v.object({ message: text }),
};
