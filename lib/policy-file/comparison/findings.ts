import { entryOf } from '../../base/collections.ts';
import type { AuthorizationRule } from '../../model/policy.ts';
import { type Flip, otherThan } from './access-change.ts';
import type { Case, Kind } from './cases.ts';
import type { Cause } from './causes.ts';
import type { Membership } from './membership.ts';
import type { Entry, Ranked } from './ranking.ts';

export interface Sighting extends Cause {
  readonly asked: Case;
  readonly direction: 'gain' | 'loss';
}

/** The sightings that make one change. */
export type Finding = readonly [Sighting, ...Sighting[]];

type Kinds = Readonly<Record<'subjects' | 'objects', Set<Kind>>>;

/** Gathers the causes in all cases into changes, each of which a person would take for one thing. */
export class Findings {
  readonly #membership: Membership;
  readonly #found = new Map<string, Sighting[]>();
  readonly #applicable = new Map<AuthorizationRule | string, Map<string | undefined, Kinds>>();

  constructor(membership: Membership) {
    this.#membership = membership;
  }

  add(sighting: Sighting): void {
    entryOf(this.#found, this.#keyOf(sighting), () => []).push(sighting);
  }

  /** Notes where entries may apply, whether or not anything changes there. */
  notice(entries: readonly Ranked[], asked: Case): void {
    for (const entry of entries.filter(({ subjectTypes }) => subjectTypes.length > 0)) {
      const kinds = this.kindsFor(entry, asked);
      kinds.subjects.add(asked.subjects);
      kinds.objects.add(asked.objects);
    }
  }

  kindsFor(entry: Entry, asked: Case): Kinds {
    const byAction = entryOf(this.#applicable, entry.rule ?? sourceOf(entry, asked), () => new Map());
    return entryOf(byAction, entry.rule && asked.action, () => ({ subjects: new Set(), objects: new Set() }));
  }

  all(): Finding[] {
    return [...this.#found.values()] as unknown[] as Finding[];
  }

  /** What has been both widened and narrowed gets one key, so that it is one change with no direction. */
  #keyOf({ cause, entry, relatives, asked, direction }: Sighting): string {
    const { holders, rule, effect } = entry;
    const counterpart = this.#membership.counterpartOf(holders);
    const principal = (holders.side.version === 'before' && counterpart ? counterpart : holders).principal;
    if (cause === 'holders') return JSON.stringify([cause, principal, effect]);
    const isReworded = cause === 'rule' && rule?.when && relatives.some((one) => one.rule?.object === rule.object);
    if (isReworded) return JSON.stringify([cause, principal, effect, asked.action, rule.object]);
    return `${cause} ${direction} ${sourceOf(entry, asked)}`;
  }
}

/** One action of one rule, or one default. */
function sourceOf({ holders, kind, rule, key }: Entry, { action }: Case): string {
  return `${holders.side.version} ${kind} ${rule ? `${rule.number} ${action}` : key}`;
}

/** Whether the entry decided the flip, and did not apply under the other policy as well. */
export function shows(flip: Flip, { cause, entry, relatives, rivals, asked, direction }: Sighting): boolean {
  const { version } = entry.holders.side;
  const [{ decidedBy }, other] = [flip[version], flip[otherThan(version)]];
  const isDecider = decidedBy.kind === 'rule' ? decidedBy.rule === entry.rule?.number : decidedBy.kind === entry.kind;
  if (!isDecider || flip.after.decision !== (direction === 'gain')) return false;
  if (!asked.subjects.has(flip.subject) || !asked.objects.has(flip.object)) return false;
  if (cause === 'order') return other.decidedBy.kind === 'rule' && rivals.has(other.decidedBy.principal);
  if (relatives.length === 0) return true;
  // A rule outranks every default, so if a default decided, the rule did not apply.
  if (entry.rule && other.decidedBy.kind !== 'rule') return true;
  if (!entry.rule) return other.principals.length > 0;
  return !other.principalsIncomplete && !other.principals.includes(relatives[0]?.holders.principal ?? '');
}
