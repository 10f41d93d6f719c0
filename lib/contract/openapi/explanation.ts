import * as v from 'valibot';
import { CONFLICT_STRATEGIES, EFFECTS } from '../../model/policy.ts';
import type { Explained } from '../answers.ts';
import { text } from '../validation.ts';
import { Edge } from './graph.ts';

export const whole = v.pipe(v.number(), v.integer());
export const texts = v.array(text);
const effect = v.picklist(EFFECTS);

export const DecidedBy = v.variant('kind', [
  v.object({
    kind: v.literal('rule'),
    rule: whole,
    principal: text,
    effect,
    conflictResolvedBy: v.optional(v.picklist(CONFLICT_STRATEGIES)),
  }),
  v.object({ kind: v.picklist(['subject-default', 'object-default', 'system-default']), effect }),
  v.object({ kind: v.literal('undeclared-type'), type: text, effect: v.literal('deny') }),
]);

export const WalkedEdge = v.object({ ...Edge.entries, reversed: v.boolean(), wildcard: v.optional(v.literal(true)) });
export const Walk = v.array(WalkedEdge);

export const GateReason = v.variant('key', [
  v.object({ key: v.literal('when'), when: text }),
  v.object({ key: v.picklist(['path', 'has']), path: text }),
  v.object({ key: v.picklist(['unless', 'lacks']), path: text, witness: Walk }),
]);

const paths = v.union([text, texts]);
const matchingRule = { rule: whole, principal: text, path: paths, simpleForm: paths };
const authorizationRule = { rule: whole, principal: text, effect };
const missed = { ...matchingRule, wouldAllowBy: v.array(whole), hiddenBy: v.optional(whole) };
const stopped = { ...missed, failedPath: text, walked: Walk };
const conditionFalse = { cause: v.literal('condition-false'), when: text };
const conditionFailed = {
  cause: v.literal('condition-failed'),
  when: text,
  failure: text,
  gate: v.optional(text),
  at: v.optional(text),
  edge: v.optional(Edge),
};

export const NearMiss = v.variant('cause', [
  v.object({
    ...stopped,
    cause: v.literal('missing-step'),
    reached: text,
    missing: v.optional(v.object({ relation: text, reversed: v.boolean(), leadsTo: text })),
    exhaustive: v.boolean(),
  }),
  v.object({ ...missed, cause: v.literal('excluded'), unless: text, witness: Walk }),
  v.object({ ...stopped, cause: v.literal('gate-closed'), gate: text, at: text, because: GateReason }),
  v.object({ ...stopped, cause: v.literal('edge-condition-false'), edge: WalkedEdge, when: text }),
  v.object({ ...missed, ...conditionFalse }),
  v.object({ ...missed, ...conditionFailed }),
  v.object({ ...missed, cause: v.picklist(['hidden', 'wrong-types', 'too-large']) }),
]);

export const reasoned = {
  decision: v.boolean(),
  principals: texts,
  principalsIncomplete: v.optional(
    v.pipe(
      v.literal(true),
      v.description(
        'More principals may match: a rule that could not change the decision was left undecided, as is usual under `record: needed`.',
      ),
    ),
  ),
  decidedBy: DecidedBy,
};

export const Explanation = v.object({
  ...reasoned,
  matches: v.array(
    v.object({
      ...matchingRule,
      witness: Walk,
      moreWitnesses: v.optional(v.array(Walk)),
      gates: v.optional(v.array(v.object({ gate: text, at: text }))),
    }),
  ),
  rules: v.array(v.object(authorizationRule)),
  unmetRules: v.array(
    v.variant('cause', [
      v.object({ ...authorizationRule, ...conditionFalse }),
      v.object({ ...authorizationRule, ...conditionFailed }),
    ]),
  ),
  nearMisses: v.array(NearMiss),
  expiredEdges: v.optional(v.array(Edge)),
  unknownNames: v.optional(
    v.array(v.object({ part: v.picklist(['subject', 'action', 'object']), name: text, nearest: v.optional(text) })),
  ),
  revision: whole,
  policyVersion: whole,
  cost: v.object({ rounds: whole, queries: whole, items: whole }),
}) satisfies v.GenericSchema<unknown, Explained>;
