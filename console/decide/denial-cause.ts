import type { Edge } from '../../lib/model/edge.ts';
import type { Explanation, NearMiss, UnknownName } from '../../lib/model/explanation.ts';

export type DenialCause =
  | { readonly kind: 'undeclared-type'; readonly type: string }
  | { readonly kind: 'expired'; readonly edges: readonly Edge[] }
  | { readonly kind: 'deny-rule'; readonly rule: number; readonly principal: string }
  | { readonly kind: 'unknown'; readonly name: UnknownName }
  | { readonly kind: 'unmet-rule'; readonly rule: Explanation['unmetRules'][number] }
  | { readonly kind: 'near-miss'; readonly miss: NearMiss }
  | { readonly kind: 'no-rule' };

/** The one thing to tell first: whatever is nearest to letting the request through. */
export function causeOfDenial(explanation: Explanation): DenialCause {
  const { decidedBy, expiredEdges, unknownNames = [], unmetRules, nearMisses } = explanation;
  if (decidedBy.kind === 'undeclared-type') return { kind: 'undeclared-type', type: decidedBy.type };
  // The service has tried these, so they are known to be all that is wrong.
  if (expiredEdges) return { kind: 'expired', edges: expiredEdges };
  if (decidedBy.kind === 'rule') return { kind: 'deny-rule', rule: decidedBy.rule, principal: decidedBy.principal };
  const action = unknownNames.find(({ part }) => part === 'action');
  if (action) return { kind: 'unknown', name: action };
  const rule = unmetRules.find(({ effect }) => effect === 'allow');
  if (rule) return { kind: 'unmet-rule', rule };
  const [miss] = nearestFirst(nearMisses).filter(({ cause }) => cause !== 'wrong-types');
  // A stranger can still get as far as a gate or a condition, by a wildcard edge.
  if (miss && miss.cause !== 'missing-step') return { kind: 'near-miss', miss };
  if (unknownNames[0]) return { kind: 'unknown', name: unknownNames[0] };
  return miss ? { kind: 'near-miss', miss } : { kind: 'no-rule' };
}

export function nearestFirst(misses: readonly NearMiss[]): NearMiss[] {
  return misses.toSorted((a, b) => closeness(b) - closeness(a));
}

/** A path whose edges all exist, and that is stopped by something else, is the nearest miss of all. */
function closeness(miss: NearMiss): number {
  if (miss.cause === 'missing-step') return miss.walked.length;
  if (miss.cause === 'wrong-types') return -2;
  return miss.cause === 'too-large' ? -1 : Number.MAX_SAFE_INTEGER;
}
