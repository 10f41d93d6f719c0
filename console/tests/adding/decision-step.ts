import { isRecord } from '../../../lib/base/collections.ts';
import { quote } from '../../../lib/base/text.ts';
import type { StoreClient } from '../../../lib/client/index.ts';
import { explainRequest } from '../../../lib/engine/explaining/explanation.ts';
import { BOUNDS } from '../../../lib/in-memory/memory-search.ts';
import { MemoryStore } from '../../../lib/in-memory/memory-store.ts';
import { type AccessRequest, requestIn } from '../../../lib/model/access-request.ts';
import type { Explanation, UnknownName } from '../../../lib/model/explanation.ts';
import { wellFormedChange } from '../../../lib/model/well-formed-change.ts';
import { checkPolicy, requireValidPolicy, type ValidPolicy } from '../../../lib/policy-file/check-policy.ts';
import type { GraphContent } from '../scenario-graph.ts';
import { type Grounds, groundsOf } from './grounds.ts';

/** A decision, with all that it takes to make it again away from its store. */
export interface DecisionStep {
  readonly request: AccessRequest;
  readonly allowed: boolean;
  readonly grounds: Grounds;
  /** The instant of the decision, if it may depend on the time. */
  readonly at: string | undefined;
  /** Those of the policy in force and the draft that give this answer on these grounds, and how. */
  readonly judges: readonly { readonly policy: ValidPolicy; readonly explanation: Explanation }[];
  /** Which of the two gives another answer, so that the step fails under it. */
  readonly dissent: 'in force' | 'draft' | undefined;
  readonly unknownNames: readonly UnknownName[];
}

/** Why a decision cannot honestly be made a test. */
export class Untestable extends Error {}

type Store = Pick<StoreClient, 'explain' | 'policy' | 'edges' | 'attributes'>;

/** `allowed` may be the answer of the draft, as it is in a review. */
export async function decisionStep(
  store: Store,
  given: AccessRequest,
  allowed: boolean,
  draftText?: string,
): Promise<DecisionStep> {
  const request = withoutConsistency(given);
  const explained = await store.explain(request);
  const inForce = requireValidPolicy((await store.policy(explained.policyVersion)).text, { isPublished: true });
  const checked = draftText === undefined ? undefined : checkPolicy(draftText);
  const draft = checked && 'policy' in checked ? checked : undefined;
  const policies = draft ? [inForce, draft] : [inForce];
  const grounds = await groundsOf(store, inForce.policy, request, explained);
  const timed = JSON.stringify([policies.map(({ document }) => document), request.context?.edges]);
  const at = /\bnow\b|"expires"/.test(timed) ? new Date().toISOString() : undefined;

  const again = await explainOn(grounds, inForce, request, at);
  if (!hasSameReasons(explained, again)) {
    throw new Untestable(
      'the edges that could be gathered do not give this decision for the same reasons. The store may have just changed, or the decision may rest on too many edges. Try again, or write the step by hand',
    );
  }
  const underDraft = draft && (await explainOn(grounds, draft, request, at).catch(() => undefined));
  const judges = [
    { policy: inForce, explanation: again },
    ...(draft && underDraft ? [{ policy: draft, explanation: underDraft }] : []),
  ].filter(({ explanation }) => explanation.decision === allowed);
  if (judges.length === 0) {
    throw new Untestable(
      `the store now ${allowed ? 'denies' : 'allows'} this request, so it no longer has what this answer rested on. Decide the request again, and add that answer`,
    );
  }
  if (!allowed && !explained.decision) requireReason(explained, request, policies);
  const dissent = explained.decision !== allowed ? 'in force' : judges.length < policies.length ? 'draft' : undefined;
  return { request, allowed, grounds, at, judges, dissent, unknownNames: explained.unknownNames ?? [] };
}

export async function explainOn(
  { edges, attributes }: GraphContent,
  { policy }: ValidPolicy,
  request: AccessRequest,
  at: string | undefined,
): Promise<Explanation> {
  const instant = at === undefined ? Date.now() : Date.parse(at);
  const { add, set } = wellFormedChange(policy.model, { add: edges, set: attributes, remove: [], removeEntities: [] });
  return explainRequest(policy, new MemoryStore(policy.model, add, set).at(instant), request, BOUNDS);
}

/** Whether `again` has the same decider, the same principals, and the same cause for each rule that was missed. */
export function hasSameReasons(first: Explanation, again: Explanation): boolean {
  const untraced = new Set(first.nearMisses.flatMap(({ cause, rule }) => (cause === 'too-large' ? rule : [])));
  const reasonsOf = ({ decidedBy, principals, nearMisses }: Explanation): string =>
    JSON.stringify([
      [decidedBy.effect, decidedBy.kind, 'rule' in decidedBy && decidedBy.rule],
      principals,
      nearMisses.flatMap(({ rule, cause }) => (untraced.has(rule) ? [] : [rule, cause])),
    ]);
  return reasonsOf(first) === reasonsOf(again);
}

/** A misspelt name is denied too, and a test of that would pass whatever the rules came to say. */
function requireReason(explained: Explanation, { action }: AccessRequest, policies: readonly ValidPolicy[]): void {
  const { decidedBy, principals, unknownNames = [] } = explained;
  const refusal = (why: string): Untestable =>
    new Untestable(`${why}, so the step would pass without testing anything. Check the spelling`);
  if (decidedBy.kind === 'undeclared-type') throw refusal(`the policy declares no type ${quote(decidedBy.type)}`);
  if (decidedBy.kind !== 'system-default') return;
  if (!policies.some(({ policy }) => policy.knownActions.has(action)))
    throw refusal(`no rule names the action ${quote(action)}`);
  const areStrangers = unknownNames.filter(({ part }) => part !== 'action').length === 2;
  const isConditional = explained.nearMisses.some(({ cause }) => cause !== 'missing-step' && cause !== 'wrong-types');
  if (areStrangers && principals.length === 0 && !isConditional)
    throw refusal('neither the subject nor the object has an edge');
}

/** A revision means nothing away from its store. */
function withoutConsistency(given: AccessRequest): AccessRequest {
  const { consistency: _, ...context } = isRecord(given.context) ? given.context : {};
  return { ...requestIn(given), context: Object.keys(context).length > 0 ? context : undefined };
}
