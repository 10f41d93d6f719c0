import { LIMITS } from '../../lib/base/limits.ts';
import { hasCode } from '../../lib/client/errors.ts';
import type { AccessRequest, SearchFacts, StoreClient } from '../../lib/client/index.ts';
import type { Entity } from '../../lib/model/entity.ts';
import { Pager } from '../ui/pager.ts';
import { messageOf } from '../ui/words.ts';
import { type Grounds, groundsIn } from './grounds.ts';
import { compareNames, listingFor, type Search } from './search.ts';

/** The listing stops to ask after this many entities, or this many pages, since each page is paid for. */
const LISTED_AT_ONCE = 20_000;
const PAGES_AT_ONCE = 100;
/** Tracing is one request for each entity. In a longer list, only those that are looked at are traced unasked. */
export const MOST_TRACED_UNASKED = 5000;
const TRACED_AT_ONCE = 5;

/** Everyone who is allowed, and then the grounds of each. */
export class Review {
  readonly search: Search;
  readonly pager: Pager<Entity, SearchFacts>;
  readonly grounds = new Map<Entity, Grounds>();
  isListing = false;
  /** What has stopped the tracing. */
  traceError: unknown;
  /** The store has changed, or gone, since anything here was read. */
  isStale = false;
  readonly #store: StoreClient;
  readonly #changed: () => void;
  readonly #controller = new AbortController();
  readonly #underWay = new Set<Entity>();
  #sorted: { readonly of: readonly Entity[]; readonly entities: readonly Entity[] } | undefined;
  #inSight: readonly Entity[] = [];
  #tracesAll = false;
  /** In the pager's items, all before this one have been or are being traced. */
  #next = 0;

  constructor(store: StoreClient, search: Search, changed: () => void) {
    this.search = search;
    this.#store = store;
    this.#changed = changed;
    this.pager = new Pager((signal) => listingFor(store, search, { pageSize: LIMITS.pageSize, signal }), changed);
    void this.list();
  }

  /** Those found so far, in order. */
  get entities(): readonly Entity[] {
    const { items } = this.pager;
    if (this.#sorted?.of !== items) this.#sorted = { of: items, entities: items.toSorted(compareNames) };
    return this.#sorted.entities;
  }

  /** False for a caller without the `audit` role. */
  get canTrace(): boolean {
    return !hasCode(this.traceError, 'forbidden');
  }

  get isTraced(): boolean {
    return this.grounds.size === this.pager.items.length;
  }

  get isTracingAll(): boolean {
    return this.#tracesAll && !this.isTraced && this.traceError === undefined;
  }

  /** The first and the last revision that anything here was read at. */
  get revisions(): readonly [number, number] {
    let [first, last] = [Infinity, 0];
    for (const { revision } of [...this.pager.pages, ...this.grounds.values()])
      [first, last] = [Math.min(first, revision ?? first), Math.max(last, revision ?? last)];
    return [first, last];
  }

  requestFor(entity: Entity): AccessRequest {
    return { ...this.search.request, [this.search.sought]: entity };
  }

  async list(): Promise<void> {
    if (this.isListing) return;
    const { pager } = this;
    const [items, pages] = [pager.items.length + LISTED_AT_ONCE, pager.pages.length + PAGES_AT_ONCE];
    this.isListing = true;
    await pager.rest(() => pager.items.length >= items || pager.pages.length >= pages);
    this.isListing = false;
    if (pager.isWhole && pager.items.length <= MOST_TRACED_UNASKED) this.traceAll();
    else this.#trace();
    this.#changed();
  }

  /** If the store cannot be reached, nothing is known, so nothing is said. */
  async lookForChanges(): Promise<void> {
    this.isStale = await this.#store.state({ signal: this.#controller.signal }).then(
      ({ revision }) => revision > this.revisions[1],
      (error: unknown) => this.isStale || hasCode(error, 'store_not_found'),
    );
    this.#changed();
  }

  /** These are traced first. */
  lookAt(entities: readonly Entity[]): void {
    this.#inSight = entities;
    this.#trace();
  }

  traceAll(): void {
    this.#tracesAll = true;
    this.retrace();
  }

  /** Goes on after an error. */
  retrace(): void {
    if (this.canTrace) this.traceError = undefined;
    this.#next = 0;
    this.#trace();
    this.#changed();
  }

  stop(): void {
    this.#controller.abort();
    this.pager.stop();
  }

  #trace(): void {
    while (this.#underWay.size < TRACED_AT_ONCE && this.traceError === undefined && !this.#controller.signal.aborted) {
      const entity = this.#nextToTrace();
      if (entity === undefined) return;
      this.#underWay.add(entity);
      void this.#explain(entity);
    }
  }

  #nextToTrace(): Entity | undefined {
    const isNew = (entity: Entity): boolean => !this.grounds.has(entity) && !this.#underWay.has(entity);
    const seen = this.#inSight.find(isNew);
    if (seen !== undefined || !this.#tracesAll) return seen;
    const { items } = this.pager;
    while (this.#next < items.length && !isNew(items[this.#next] as Entity)) this.#next++;
    return items[this.#next];
  }

  async #explain(entity: Entity): Promise<void> {
    try {
      const explained = await this.#store.explain(this.requestFor(entity), { signal: this.#controller.signal });
      this.grounds.set(entity, groundsIn(explained));
    } catch (error) {
      // Asking again would not mend these, and one entity must not hold up the rest.
      if (hasCode(error, 'budget_exceeded', 'condition_failed'))
        this.grounds.set(entity, { routes: [], note: `Its route could not be traced. ${messageOf(error)}` });
      else this.traceError = error;
    }
    this.#underWay.delete(entity);
    this.#trace();
    this.#changed();
  }
}
