import type { Edge } from '../../lib/model/edge.ts';
import { isWildcard } from '../../lib/model/entity.ts';
import type { Explanation, NearMiss, UnknownName } from '../../lib/model/explanation.ts';
import type { Policy } from '../../lib/model/policy.ts';

export type DenialCause =
  | { readonly kind: 'undeclared-type'; readonly type: string }
  | { readonly kind: 'expired'; readonly edges: readonly Edge[] }
  | { readonly kind: 'deny-rule'; readonly rule: number; readonly principal: string }
  | { readonly kind: 'unknown'; readonly name: UnknownName }
  | { readonly kind: 'unmet-rule'; readonly rule: Explanation['unmetRules'][number] }
  | { readonly kind: 'near-miss'; readonly miss: NearMiss }
  | { readonly kind: 'default'; readonly of: 'subject' | 'object' }
  | { readonly kind: 'no-rule' };

/** The one thing to tell first: whatever is nearest to letting the request through. */
export function causeOfDenial(explanation: Explanation, policy?: Policy): DenialCause {
  const { decidedBy, expiredEdges, unknownNames = [], unmetRules, nearMisses } = explanation;
  if (decidedBy.kind === 'undeclared-type') return { kind: 'undeclared-type', type: decidedBy.type };
  // The service has tried these, so they are known to be all that is wrong.
  if (expiredEdges) return { kind: 'expired', edges: expiredEdges };
  if (decidedBy.kind === 'rule') return { kind: 'deny-rule', rule: decidedBy.rule, principal: decidedBy.principal };
  // Where all else is allowed, the want of a rule explains nothing.
  if (
    policy?.systemDefault === 'allow' &&
    decidedBy.kind !== 'system-default' &&
    nearMisses.length + unmetRules.length === 0
  )
    return { kind: 'default', of: decidedBy.kind === 'subject-default' ? 'subject' : 'object' };
  const action = unknownNames.find(({ part }) => part === 'action');
  if (action) return { kind: 'unknown', name: action };
  const rule = unmetRules.find(({ effect }) => effect === 'allow');
  if (rule) return { kind: 'unmet-rule', rule };
  const [miss] = nearestFirst(nearMisses, policy).filter(({ cause }) => cause !== 'wrong-types');
  // Then no edge would help, so that an entity has none is not the cause.
  if (!miss) return { kind: 'no-rule' };
  // A stranger can still get as far as a gate or a condition, by a wildcard edge.
  const lacksEdge = miss.cause === 'missing-step' && miss.missing && !miss.hiddenBy;
  return lacksEdge && unknownNames[0] ? { kind: 'unknown', name: unknownNames[0] } : { kind: 'near-miss', miss };
}

/** Among those that are as near, a principal that may do less comes first, if the policy is there to tell. */
export function nearestFirst(misses: readonly NearMiss[], policy?: Policy): NearMiss[] {
  const powers = new Map<string, number>();
  for (const { principal, effect } of [...(policy?.rulesByAction.values() ?? [])].flat())
    if (effect === 'allow') powers.set(principal, (powers.get(principal) ?? 0) + 1);
  const distance = (miss: NearMiss): number => DISTANCES.indexOf(distanceOf(miss));
  const power = ({ principal }: NearMiss): number => powers.get(principal) ?? 0;
  const length = (miss: NearMiss): number => (miss.cause === 'missing-step' ? miss.walked.length : 0);
  return misses.toSorted((a, b) => distance(a) - distance(b) || power(a) - power(b) || length(b) - length(a));
}

/** A path whose edges all exist, and that is stopped by something else, is the nearest miss of all. */
const DISTANCES = ['stopped', 'one-edge', 'more-edges', 'unsure', 'hidden-anyway', 'never', 'wrong-types'] as const;

function distanceOf(miss: NearMiss): (typeof DISTANCES)[number] {
  if (miss.cause === 'wrong-types') return 'wrong-types';
  if (miss.cause === 'missing-step' && !miss.missing) return 'never';
  if (miss.hiddenBy && miss.cause !== 'hidden') return 'hidden-anyway';
  if (miss.cause === 'too-large' || miss.cause === 'condition-failed') return 'unsure';
  if (miss.cause !== 'missing-step') return 'stopped';
  return miss.missing && isWildcard(miss.missing.leadsTo) ? 'more-edges' : 'one-edge';
}
