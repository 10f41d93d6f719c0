import { entryOf, groupBy } from '../../base/collections.ts';
import type { DecisionChange } from './access-change.ts';
import { follows } from './formula.ts';
import type { Membership } from './membership.ts';
import type { Ranked } from './ranking.ts';
import type { Work } from './work.ts';

/** Why some requests of one case may flip. */
export interface Cause {
  readonly cause: DecisionChange['cause'];
  readonly entry: Ranked;
  /** The other policy's entries of the same effect, for the same principal. */
  readonly relatives: readonly Ranked[];
  /** For `order`: the principals that it now wins over. */
  readonly rivals: Set<string>;
}

/** How an entry stands in the other policy. */
interface Standing {
  readonly entry: Ranked;
  readonly relatives: readonly Ranked[];
  /** Whenever it applies, so does an entry of the other policy that has its effect and is no later than this. */
  rank: number;
  /** Whether that needs no default to stand in for a rule. */
  isKept: boolean;
  isSearched?: true;
}

/**
 * What may make one policy allow a request of a case that the other denies.
 *
 * Some allow entry of the one and some deny entry of the other would each have to be the first that applies. That is
 * impossible if either of the two brings with it an entry that comes before the other, in the other's policy. Each pair
 * that is left is put down to whichever of the two the other policy lacks, or else to their order.
 */
export function causesOfFlips(
  allowing: readonly Ranked[],
  denying: readonly Ranked[],
  membership: Membership,
  work: Work,
): Cause[] {
  const brings = (entry: Ranked, other: Ranked): boolean =>
    follows(entry.when, other.when, work) && membership.isWithin(entry.holders, other.holders);
  const take = (standing: Standing, other: Ranked): void => {
    standing.rank = Math.min(standing.rank, other.rank);
    standing.isKept ||= !isForEveryone(other) || isForEveryone(standing.entry);
  };
  const standingsOf = (effect: string, own: readonly Ranked[], others: readonly Ranked[]): Standing[] => {
    const alike = others.filter((other) => other.effect === effect);
    const byHolders = groupBy(alike, ({ holders }) => holders);
    const last = alike.filter(isForEveryone);
    const deciding = own.filter((one) => one.effect === effect && !one.isHidden && one.subjectTypes.length > 0);
    return deciding.map((entry) => {
      const counterpart = membership.counterpartOf(entry.holders);
      const relatives = (counterpart && byHolders.get(counterpart)) ?? [];
      work.spend(relatives.length);
      const standing = { entry, relatives, rank: Infinity, isKept: false };
      for (const other of [relatives.find((one) => brings(entry, one)), ...last]) if (other) take(standing, other);
      return standing;
    });
  };
  // Another principal's rule seldom stands in for an entry, so that is looked into only before reporting it.
  const search = (standing: Standing, others: readonly Ranked[]): void => {
    if (standing.isSearched) return;
    standing.isSearched = true;
    for (const other of others) {
      if (other.rank >= standing.rank || !work.hasStepsToSpare) return;
      if (work.mayProve() && other.effect === standing.entry.effect && brings(standing.entry, other))
        take(standing, other);
    }
  };

  const causes = new Map<Standing, Cause>();
  const blame = (standing: Standing): Cause =>
    entryOf(causes, standing, () => {
      const { entry, relatives, isKept } = standing;
      const isRuleKept = relatives.some(({ when }) => follows(entry.when, when, work));
      return { cause: isKept ? 'order' : isRuleKept ? 'holders' : 'rule', entry, relatives, rivals: new Set<string>() };
    });
  const denies = standingsOf('deny', denying, allowing);
  for (const allow of standingsOf('allow', allowing, denying)) {
    work.spend(denies.length / 4);
    for (const deny of denies) {
      const mayBothWin = (): boolean => deny.entry.rank < allow.rank && allow.entry.rank < deny.rank;
      if (!mayBothWin()) continue;
      work.spend(2);
      if (!allow.entry.subjectTypes.some((type) => deny.entry.subjectTypes.includes(type))) continue;
      if (membership.excludeEachOther(allow.entry.holders, deny.entry.holders)) continue;
      search(allow, denying);
      search(deny, allowing);
      if (!mayBothWin()) continue;

      if (allow.isKept && deny.isKept) {
        const [winner, loser] = allow.entry.holders.side.version === 'after' ? [allow, deny] : [deny, allow];
        const { rivals } = blame(winner);
        if (loser.entry.rule) rivals.add(loser.entry.rule.principal);
      }
      if (!allow.isKept) blame(allow);
      // A new allow says all that there is to say of the default, or of the same principal's deny, that it replaces.
      const isSeparate = deny.entry.rule && membership.counterpartOf(deny.entry.holders) !== allow.entry.holders;
      if (!deny.isKept && (allow.isKept || isSeparate)) blame(deny);
    }
  }
  return [...causes.values()];
}

function isForEveryone({ holders }: Ranked): boolean {
  return holders === holders.side.everyone;
}
