import type { Entity } from '../../model/entity.ts';
import type { Call } from '../call.ts';
import type { Commit } from './commit.ts';
import type { CommitLog } from './commit-log.ts';

export interface HistoryQuestion {
  /** The revisions to look through, inclusive. */
  readonly first: number;
  readonly last: number;
  readonly isNewestFirst: boolean;
  readonly entity?: Entity;
  /** With `entity`: only what may bear on an edge between the two. */
  readonly neighbour?: Entity;
  /** Inclusive, in milliseconds since the epoch. */
  readonly since?: number;
  readonly until?: number;
}

export interface HistoryPage {
  /** With an `entity`, each has only the parts that name it. */
  readonly commits: readonly Commit[];
  /** The revision to go on with. Absent when there is no more to find. */
  readonly next?: number;
  /** With `next`: the last commit that was looked at, whether or not it was wanted. */
  readonly reached?: Commit;
}

/** A filter that matches little gives a short page and a place to go on from. Each read is at most 1 MB. */
const MOST_READS_PER_PAGE = 8;
const MOST_CHARACTERS_PER_PAGE = 512 * 1024;
/** Release 0.1.0 could date a commit before the one that it follows, by no more than a request takes. */
const DISORDER_MS = 30_000;

/** One page of a store's commits. There is no index by entity: the log is read through, within a budget. */
export async function readHistory(
  log: CommitLog,
  store: string,
  question: HistoryQuestion,
  { start, limit }: { readonly start?: number; readonly limit: number },
  call: Call,
): Promise<HistoryPage> {
  const { first, last, isNewestFirst, entity, neighbour, since = -Infinity, until = Infinity } = question;
  const isFiltered = entity !== undefined || since > -Infinity || until < Infinity;
  const step = isNewestFirst ? -1 : 1;
  const commits: Commit[] = [];
  let next = start ?? (await startOf(log, store, question, call));
  let characters = 0;
  let reached: Commit | undefined;
  for (let reads = 0; next >= first && next <= last; reads++) {
    if (reads === (isFiltered ? MOST_READS_PER_PAGE : 1)) return { commits, next, reached };
    const size = Math.min(isNewestFirst ? next - first + 1 : last - next + 1, limit * 8 ** reads);
    const page = await log[isNewestFirst ? 'readBefore' : 'readAfter'](store, next - step, call, size);
    if (page.commits.length === 0) await log.requireNotDeleted(store, next);
    for (const commit of page.commits) {
      if (isNewestFirst ? commit.at < since - DISORDER_MS : commit.at > until + DISORDER_MS) return { commits };
      if (commits.length === limit || (isFiltered && characters > MOST_CHARACTERS_PER_PAGE))
        return { commits, next, reached };
      next += step;
      reached = commit;
      const wanted =
        commit.at >= since &&
        commit.at <= until &&
        (entity === undefined ? commit : partsNaming(entity, neighbour, commit));
      if (!wanted) continue;
      commits.push(wanted);
      characters += isFiltered ? JSON.stringify(wanted).length : 0;
    }
    if (commits.length === limit) break;
  }
  return next >= first && next <= last ? { commits, next, reached } : { commits };
}

/** Commits are in order of time, so a binary search finds where a period begins. */
async function startOf(log: CommitLog, store: string, question: HistoryQuestion, call: Call): Promise<number> {
  const { first, last, isNewestFirst, since, until } = question;
  const bound = isNewestFirst ? until : since;
  if (bound === undefined) return isNewestFirst ? last : first;
  const instant = bound + (isNewestFirst ? DISORDER_MS : -DISORDER_MS);
  let [low, high] = [first, last + 1];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    call.beginRound();
    if ((await log.at(store, middle)).at < instant) low = middle + 1;
    else high = middle;
  }
  return isNewestFirst ? low - 1 : low;
}

function partsNaming(entity: Entity, neighbour: Entity | undefined, commit: Commit): Commit | undefined {
  const sought = [entity, neighbour ?? entity];
  const kept = <Part>(
    parts: readonly Part[] | undefined,
    needs: 'some' | 'every',
    endsOf: (part: Part) => unknown[],
  ): Part[] | undefined => {
    const naming = parts?.filter((part) => sought[needs]((one) => endsOf(part).includes(one)));
    return naming?.length ? naming : undefined;
  };
  const parts = {
    removeEntities: kept(commit.removeEntities, 'some', (removed) => [removed]),
    removeWhere: kept(commit.removeWhere, 'some', ({ from, to }) => [from, to]),
    remove: kept(commit.remove, 'every', ([from, , to]) => [from, to]),
    add: kept(commit.add, 'every', ([from, , to]) => [from, to]),
    set: neighbour === undefined ? kept(commit.set, 'some', ([holder]) => [holder]) : undefined,
  };
  // Without the renames, an edge could not be followed back to its earlier names.
  const isRenaming = neighbour !== undefined && Boolean(commit.renamed?.length);
  return isRenaming || Object.values(parts).some(Boolean) ? { ...commit, ...parts } : undefined;
}
