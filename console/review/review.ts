import { counted, formatCount } from '../../lib/base/text.ts';
import type { AccessRequest, AuditRecord, Preview } from '../../lib/client/index.ts';
import { requestIn } from '../../lib/model/access-request.ts';
import { type Entity, isWildcard, typeOf } from '../../lib/model/entity.ts';
import type { DecisionChange } from '../../lib/policy-file/comparison/access-change.ts';
import type { ReviewedChange } from '../../lib/policy-file/comparison/evidence.ts';

export interface Summary {
  readonly tone: 'success' | 'warning' | 'info';
  readonly title: string;
  readonly advice: string;
}

/** `preview` is absent if no recent requests were compared. `isInDoubt` is for any part of the review that failed. */
export function summaryOf(
  changes: readonly ReviewedChange[],
  preview: Preview | undefined,
  isInDoubt: boolean,
): Summary {
  const untested = changes.filter(({ isTested }) => !isTested).length;
  if (untested > 0) {
    const share = untested === changes.length ? '' : `${formatCount(untested)} of `;
    return {
      tone: 'warning',
      title: `${share}${counted(changes.length, 'change')} to access ${untested === 1 ? 'is' : 'are'} untested`,
      advice: 'Recent requests do not show all that this policy would do. Check that you mean each change.',
    };
  }
  // A reader who has tried to delete tests "Reader gains delete", and that makes it no safer.
  if (changes.length > 0) {
    return {
      tone: 'info',
      title: 'Recent requests tested every change to access',
      advice: 'Check that you mean the decisions that would flip. Others like them would too.',
    };
  }
  const { changes: flips = [], failures = [], edgesChecked = true } = preview ?? {};
  const title = 'The rules give and take nothing';
  return flips.length + failures.length === 0 && edgesChecked && !isInDoubt
    ? { tone: 'success', title, advice: 'Both policies decide alike, whatever the graph.' }
    : { tone: 'info', title, advice: 'But read the rest below.' };
}

/** A request that would get an error in place of its decision is no flip, but must not pass for unchanged. */
export function flipsTitle({ examined, changes, failures }: Preview): string {
  const recent = counted(examined, 'recent request');
  if (changes.length > 0) return `${formatCount(changes.length)} of ${recent} would flip`;
  return failures.length > 0
    ? `${formatCount(failures.length)} of ${recent} could not be decided`
    : `No flips among ${recent}`;
}

/**
 * A request that may test a change. It borrows the parties of a recent one whose subject held the principal, and as few
 * others as can be, since those could mask the change. With none, the ids are left for the user to fill in.
 */
export function requestFor(
  change: DecisionChange,
  untested: readonly string[],
  recent: readonly AuditRecord[],
): AccessRequest {
  const { cause, holders, principal, decider, rivals, example, actions } = change;
  const action = untested[0] ?? actions[0] ?? '';
  const fits = (entity: Entity, pattern: Entity): boolean =>
    isWildcard(pattern) ? typeOf(entity) === typeOf(pattern) : entity === pattern;
  const holds = ({ principals }: AuditRecord): boolean => {
    if (principal === undefined) return decider !== 'subject-default' || principals.length === 0;
    if (holders === 'more') return !principals.includes(principal);
    return principals.includes(principal) && (cause !== 'order' || rivals.some((rival) => principals.includes(rival)));
  };
  const { subjects, objects } = change;
  const isIn = ({ only, except }: typeof subjects, entity: Entity): boolean =>
    (only?.some((pattern) => fits(entity, pattern)) ?? true) && !except?.includes(entity);
  const [likeliest] = recent
    .filter((record) => holds(record) && isIn(subjects, record.subject) && isIn(objects, record.object))
    .filter(
      ({ subject, object }) => holders !== 'more' || (fits(subject, example.subject) && fits(object, example.object)),
    )
    .sort((a, b) => a.principals.length - b.principals.length);
  if (likeliest) return { ...requestIn(likeliest), action };
  const begun = (pattern: Entity): string => (isWildcard(pattern) ? `${typeOf(pattern)}:` : pattern);
  return { subject: begun(example.subject), action, object: begun(example.object) };
}
