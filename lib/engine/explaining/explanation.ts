import { appendTo } from '../../base/collections.ts';
import { Refusal } from '../../base/refusal.ts';
import type { AccessRequest } from '../../model/access-request.ts';
import type { Cause, DescribedAuthorization, DescribedRule, Explanation, NearMiss } from '../../model/explanation.ts';
import { formatPath } from '../../model/paths/path-condition.ts';
import type { AuthorizationRule, MatchingRule, Policy } from '../../model/policy.ts';
import { rulesFor } from '../authorization.ts';
import type { Decision } from '../conclusion.ts';
import { decide } from '../decider.ts';
import type { Graph } from '../graph.ts';
import { Lockstep, type SearchBounds } from '../lockstep.ts';
import { type Case, RequestConditions } from '../request-conditions.ts';
import { SharedWork } from '../shared-work.ts';
import { expiredEdgesBehind, RevivedGraph } from './expired-edges.ts';
import { conditionCause, traceMiss } from './near-misses.ts';
import { unknownNamesIn } from './unknown-names.ts';
import { withWildcardsMarked } from './wildcard-steps.ts';

const RULES_AT_ONCE = 100;

export async function explainRequest(
  policy: Policy,
  graph: Graph,
  request: AccessRequest,
  bounds: SearchBounds,
): Promise<Explanation> {
  const asItIs = new RevivedGraph(policy.model, graph, []);
  const decision = await decide(policy, asItIs, request, bounds, 'all');
  const { allowed, principals, principalsIncomplete, matches, applied, decidedBy } = decision;
  const conditions = new RequestConditions(policy, request, graph, new SharedWork(bounds));
  const unmetRules = rulesFor(policy, request).flatMap((rule) => {
    const cause = principals.includes(rule.principal) && conditionCause(rule, conditions);
    return cause ? [{ ...describeAuthorization(rule), ...cause }] : [];
  });
  const isDeclared = decidedBy.kind !== 'undeclared-type';
  const missed =
    isDeclared && !allowed ? await nearMisses({ policy, request, conditions }, graph, decision, bounds) : [];
  const unknownNames = isDeclared ? await unknownNamesIn(policy, graph, request, bounds) : [];
  const expiredEdges = allowed ? [] : await expiredEdgesBehind(asItIs, { policy, graph, request }, bounds);
  const explanation: Explanation = {
    decision: allowed,
    principals,
    ...(principalsIncomplete && { principalsIncomplete }),
    matches: matches.map(({ rule, witnesses: [witness = [], ...more], gates }) => ({
      ...describe(rule),
      witness,
      ...(more.length > 0 && { moreWitnesses: more }),
      ...(gates.length > 0 && { gates }),
    })),
    rules: applied.map(describeAuthorization),
    unmetRules,
    decidedBy,
    nearMisses: missed,
    ...(expiredEdges.length > 0 && { expiredEdges }),
    ...(unknownNames.length > 0 && { unknownNames }),
  };
  return isDeclared ? withWildcardsMarked(explanation, policy.model, graph, request) : explanation;
}

async function nearMisses(
  asked: Case,
  graph: Graph,
  { principals, matches }: Decision,
  bounds: SearchBounds,
): Promise<NearMiss[]> {
  const { policy, request } = asked;
  const allowing = new Map<string, number[]>();
  for (const { number, principal, effect } of rulesFor(policy, request)) {
    if (effect === 'allow' && !principals.includes(principal)) appendTo(allowing, principal, number);
  }
  const missed = policy.matchingRules.filter(({ principal }) => allowing.has(principal));
  const first = policy.matchingStrategy === 'first-match' ? matches[0]?.rule.number : undefined;
  const causes = await new Lockstep(bounds).run(
    missed.map((rule) => traceMiss(asked, graph, rule)),
    graph,
    RULES_AT_ONCE,
  );
  return missed.map((rule, index) => {
    const cause = causes[index] as Cause | Refusal;
    const isHidden = first !== undefined && first < rule.number;
    // A rule that holds, and that no other hides, is one that the decision had to leave undecided.
    const isTooLarge = cause instanceof Refusal || (cause.cause === 'hidden' && !isHidden);
    return {
      ...describe(rule),
      wouldAllowBy: allowing.get(rule.principal) ?? [],
      ...(isTooLarge ? { cause: 'too-large' } : cause),
      ...(isHidden && { hiddenBy: first }),
    };
  });
}

function describe({ number, principal, paths }: MatchingRule): DescribedRule {
  const oneOrList = (texts: readonly string[]): string | readonly string[] =>
    texts.length > 1 ? texts : (texts[0] ?? 'any');
  return {
    rule: number,
    principal,
    path: oneOrList(paths.map(({ text }) => text)),
    simpleForm: oneOrList(paths.map(({ simple }) => formatPath(simple))),
  };
}

function describeAuthorization({ number, principal, effect }: AuthorizationRule): DescribedAuthorization {
  return { rule: number, principal, effect };
}
