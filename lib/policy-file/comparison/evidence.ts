import { counted } from '../../base/text.ts';
import type { AccessChange, Flip } from './access-change.ts';
import { listed, type Phrase } from './change-text.ts';

export interface Evidence {
  /** How many requests the change flipped. One that merely names its action, or that another rule settles, is no test. */
  readonly testedBy: number;
  /** Those of its actions that none of the requests was for. */
  readonly untestedActions: readonly string[];
  /** Whether each of its actions was tested, and each way if it may go either way. */
  readonly isTested: boolean;
}

export type ReviewedChange = AccessChange & Evidence;

export function withEvidence(changes: readonly AccessChange[], flips: readonly Flip[]): ReviewedChange[] {
  return changes.map((change) => {
    if (!('explains' in change)) return { ...change, testedBy: 0, untestedActions: [], isTested: false };
    const tests = flips.filter(change.explains);
    const tested = new Set(tests.map(({ action }) => action));
    const untestedActions = change.actions.filter((action) => !tested.has(action));
    // A request that loses access says nothing of who gains it.
    const ways = new Set(tests.map(({ after }) => after.decision)).size;
    const isTested =
      untestedActions.length === 0 && !change.isForOtherActions && ways === (change.direction === 'change' ? 2 : 1);
    return { ...change, testedBy: tests.length, untestedActions, isTested };
  });
}

export function describeEvidence(change: ReviewedChange): Phrase {
  const { testedBy, untestedActions, isTested } = change;
  if (testedBy === 0) return ['no recent request tested this'];
  const tested = `tested by ${counted(testedBy, 'recent request')}`;
  if (isTested) return [tested];
  if (untestedActions.length > 0) return [`${tested}, but not for `, ...listed(untestedActions, 'or')];
  return [`${tested}, but ${change.direction === 'change' ? 'only one way' : 'not for every action'}`];
}
