import type { ExpiredMember, Graph, ListRef, Neighbours, TimeTest } from '../../engine/graph.ts';
import { isLive } from '../../model/edge.ts';
import { type Call, inParallel } from '../call.ts';
import type { AdjacencyIndex } from '../index/adjacency-index.ts';
import { spaceOf } from '../keys.ts';
import { instantAt, type Position } from '../log/commit.ts';
import type { ListCache, LoadedList } from './list-cache.ts';
import { FIRST_PAGE_ITEMS, nextPageSize, withPage } from './list-pages.ts';
import { ListsInUse } from './lists-in-use.ts';
import type { LogTail } from './log-tail.ts';
import { Moment } from './moment.ts';

const READS_AT_ONCE = 50;

export interface SnapshotSources {
  readonly index: AdjacencyIndex;
  readonly cache: ListCache;
  /** How many items a list's first page holds. */
  readonly firstPageItems?: number;
}

/**
 * One request's view of a store's graph, at one revision and one instant.
 *
 * A list comes from the cache or from the index, and the tail of the log is laid over it to bring it up to that
 * revision. The index may also be ahead, with parts of commits that the tail does not have yet. So after a read the
 * snapshot is provisional: what was concluded from it stands only once `advance` has found no difference.
 */
export class Snapshot implements Graph {
  readonly tail: LogTail;
  readonly #space: string;
  readonly #sources: SnapshotSources;
  readonly #call: Call;
  readonly #inUse: ListsInUse;
  #position: Position;
  #moment: Moment;
  #isProvisional = false;

  constructor(store: string, tail: LogTail, sources: SnapshotSources, call: Call) {
    this.tail = tail;
    this.#space = spaceOf(store, tail.head.policy);
    this.#sources = sources;
    this.#call = call;
    this.#inUse = new ListsInUse(sources.cache);
    this.#position = tail.head;
    this.#moment = new Moment(instantAt(tail.head, call.startedAt));
  }

  get position(): Position {
    return this.#position;
  }

  get instant(): number {
    return this.#moment.instant;
  }

  get isProvisional(): boolean {
    return this.#isProvisional;
  }

  judge<Verdict extends boolean | string>(test: TimeTest<Verdict>): Verdict {
    return this.#moment.judge(test);
  }

  known(ref: ListRef): Neighbours | undefined {
    const list = this.#listInUse(ref);
    return list && this.#moment.withoutExpired(list);
  }

  expired(ref: ListRef): ExpiredMember[] {
    return [...(this.#listInUse(ref)?.terms ?? [])].flatMap(([member, { expires, payload }]) =>
      expires === undefined || isLive(expires, this.instant) ? [] : { member, expires, payload },
    );
  }

  async load(refs: readonly ListRef[]): Promise<number[]> {
    const { index, firstPageItems = FIRST_PAGE_ITEMS } = this.#sources;
    this.#call.beginRound(refs.length);
    this.#isProvisional = true;
    // Taken now, since another request may change the cache while this one waits.
    const pending = refs.map((ref) => ({ ref, earlier: this.#listInUse(ref) }));
    return inParallel(pending, READS_AT_ONCE, async ({ ref, earlier }) => {
      this.#call.checkDeadline();
      const size = nextPageSize(earlier, firstPageItems);
      const page = await index.readList(this.#space, ref, earlier?.through ?? ref.after, size);
      this.#call.cost.items += page.itemsRead;
      const overlaid = this.tail.overlay(ref, page, this.tail.mark, this.#position.revision);
      this.#inUse.set(withPage(ref, earlier, { ...page, ...overlaid }));
      return page.itemsRead;
    });
  }

  /** Moves to the head of the tail, just after it was read to the end. True when that changed something in use. */
  advance(): boolean {
    const [before, after] = [this.#position, this.tail.head];
    this.#position = after;
    this.#isProvisional = false;
    if (after === before) return false;
    const instant = instantAt(after, this.instant);
    let isChanged = after.policy?.version !== before.policy?.version || !this.#moment.holdsAt(instant);
    this.#moment = new Moment(instant);
    for (const list of this.#inUse.all()) {
      const patched = this.#patched(list, before.revision);
      if (patched === list) continue;
      this.#inUse.set(patched);
      isChanged = true;
    }
    return isChanged;
  }

  /** Hands the lists to later requests. The snapshot must not be provisional. */
  keep(): void {
    for (const list of this.#inUse.ownLists()) this.#sources.cache.set(this.#space, list, this.#position.revision);
  }

  #listInUse(ref: ListRef): LoadedList | undefined {
    return this.#inUse.get(ref) ?? this.#takeFromCache(ref);
  }

  #takeFromCache(ref: ListRef): LoadedList | undefined {
    const cached = this.#sources.cache.get(this.#space, ref);
    const { revision } = this.#position;
    if (cached?.exactAt === revision) {
      this.#inUse.addCached(cached);
      return cached;
    }
    // The commits that would patch an older list are no longer at hand.
    if (!cached || cached.exactAt < this.tail.start.revision) return undefined;
    // A concurrent request has cached it at a later revision than this one.
    if (cached.exactAt > revision) this.#isProvisional = true;
    const list = this.#patched(cached, cached.exactAt);
    this.#inUse.set(list);
    return list;
  }

  /** The list after the commits since revision `from`. It is the same object if they leave it alone. */
  #patched(list: LoadedList, from: number): LoadedList {
    const patched = this.tail.overlay(list.ref, list, from, this.#position.revision);
    if (patched === list) return list;
    const { ref, complete, through, itemsRead } = list;
    return { ref, members: patched.members, terms: patched.terms, complete, through, itemsRead };
  }
}
