import { entryOf } from '../../base/collections.ts';
import { Inclusion } from './inclusion.ts';
import { areApart, type Holders, type Side, type Way } from './side.ts';
import { idsOf, type Work } from './work.ts';

/** Proves things about who holds the principals of two policies. False means only that no proof was found. */
export class Membership {
  readonly #work: Work;
  readonly #inclusion: Inclusion;
  readonly #within = new Map<Holders, Map<Holders, boolean>>();
  readonly #covering = new Map<Side, Map<Way, number>>();
  readonly #counterparts = new Map<Holders, Holders>();

  constructor(before: Side, after: Side, work: Work) {
    this.#work = work;
    this.#inclusion = new Inclusion(work);
    for (const [side, other] of [
      [before, after],
      [after, before],
    ] as const) {
      const definitionOf = ({ ways }: Holders): string => idsOf(ways).join();
      const unpaired = [...other.principals].filter(([name]) => !side.principals.has(name));
      const renamed = new Map(unpaired.map(([, holders]) => [definitionOf(holders), holders]));
      for (const [name, holders] of side.principals) {
        const counterpart = other.principals.get(name) ?? renamed.get(definitionOf(holders));
        if (counterpart) this.#counterparts.set(holders, counterpart);
      }
      this.#counterparts.set(side.everyone, other.everyone).set(side.unmatched, other.unmatched);
    }
  }

  /** In the other policy: the principal of the same name, or one that differs only in its name. */
  counterpartOf(holders: Holders): Holders | undefined {
    return this.#counterparts.get(holders);
  }

  /** Whether all who are among `narrow` are among `wide`. */
  isWithin(narrow: Holders, wide: Holders): boolean {
    if (narrow === wide || wide === wide.side.everyone) return true;
    const known = entryOf(this.#within, narrow, () => new Map<Holders, boolean>());
    return entryOf(known, wide, () => {
      const isUnmatched = narrow === narrow.side.unmatched;
      if (wide === wide.side.unmatched) return isUnmatched && this.#allMatch(wide.side.ways, narrow.side);
      const { ways } = isUnmatched ? narrow.side.everyone : narrow;
      return ways.every((way) => this.#gives(way, narrow.side, wide));
    });
  }

  /** Whether no request has its subject among both, which are of different policies. */
  excludeEachOther(one: Holders, other: Holders): boolean {
    return this.#excludes(one, other) || this.#excludes(other, one);
  }

  /** Whether every request gives its subject some principal. */
  alwaysMatches(side: Side): boolean {
    return this.#allMatch(side.everyone.ways, side);
  }

  /** A way in which subjects may come to be among `narrow` and not among `wide`. */
  wayBeyond(narrow: Holders, wide: Holders): Way | undefined {
    return narrow.ways.find((way) => !this.#gives(way, narrow.side, wide));
  }

  #excludes(one: Holders, other: Holders): boolean {
    if (one.principal === undefined) return false;
    if (other === other.side.unmatched) return this.#allMatch(one.ways, other.side);
    if (other.principal === undefined || !other.side.isFirstMatch) return false;
    const counterpart = this.counterpartOf(one);
    return counterpart !== undefined && counterpart !== other && this.isWithin(one, counterpart);
  }

  #allMatch(ways: readonly Way[], side: Side): boolean {
    return ways.every((way) => this.#coveredBy(way, side) < Infinity);
  }

  /** Under first-match, a way of `wide` counts only if no earlier way of another principal can match too. */
  #gives(way: Way, side: Side, wide: Holders): boolean {
    if (!wide.side.isFirstMatch) return this.#covers(way, wide.ways);
    const earlier = wide.side.ways.slice(0, wide.ways.at(-1)?.index);
    this.#work.spend(earlier.length);
    const isRuledOut = (rival: Way): boolean =>
      rival.rule?.principal === wide.principal ||
      (side.isFirstMatch && this.#isCaughtBefore(rival, way, side)) ||
      areApart(way, rival) ||
      (way.unless.length > 0 && rival.path.some((route) => this.#inclusion.includes(route, way.unless)));
    const hiding = earlier.find((rival) => !isRuledOut(rival))?.index ?? Infinity;
    const unhidden = wide.ways.filter(({ index }) => index < hiding);
    return this.#covers(way, unhidden);
  }

  /** Whether, if the rival matched, one of the side's ways before `way` would. */
  #isCaughtBefore(rival: Way, { index }: Way, side: Side): boolean {
    const covering = this.#coveredBy(rival, side);
    return covering < index || (covering < Infinity && index > 0 && this.#covers(rival, side.ways.slice(0, index)));
  }

  /** An index such that, whenever the way matches, one of the side's ways up to that index does. */
  #coveredBy(way: Way, side: Side): number {
    const known = entryOf(this.#covering, side, () => new Map<Way, number>());
    return entryOf(known, way, () => {
      this.#work.spend(side.ways.length / 10);
      const same = side.ways.find(({ id }) => id === way.id);
      if (same) return same.index;
      if (!this.#covers(way, side.ways)) return Infinity;
      return side.ways.find(({ index }) => this.#covers(way, side.ways.slice(0, index + 1)))?.index ?? Infinity;
    });
  }

  /** Whether one of `wides` matches whenever the way does. Several with one path each may share its walks. */
  #covers(way: Way, wides: readonly Way[]): boolean {
    this.#work.spend(wides.length / 10);
    if (wides.some(({ id }) => id === way.id)) return true;
    if (!this.#work.mayProve(wides.length)) return false;
    const fitting = wides.filter((wide) => this.#inclusion.meetsExceptPaths([way], wide));
    const single = fitting.flatMap(({ path }) => (path.length === 1 ? path : []));
    return (
      fitting.some((wide) => wide.path.length !== 1 && this.#inclusion.meets([way], wide)) ||
      way.path.some((route) => this.#inclusion.includes(route, single))
    );
  }
}
