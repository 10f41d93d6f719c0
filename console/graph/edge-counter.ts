import { counted } from '../../lib/base/text.ts';
import type { Listing } from '../../lib/client/index.ts';
import type { Edge } from '../../lib/model/edge.ts';

export interface Counted {
  readonly listing: Listing<Edge, { readonly revision: number }>;
  /** Leaves out the edges that another listing has counted. */
  isCounted?(edge: Edge): boolean;
}

/** Counts edges by reading them, since the API has no count, and keeps none. */
export class EdgeCounter {
  count = 0;
  isCounting = false;
  error: unknown;
  readonly #unread: Counted[];
  readonly #changed: () => void;
  readonly #revisions = new Set<number>();
  #token: string | undefined;
  #pagesLeft = 0;

  constructor(listings: readonly Counted[], changed: () => void) {
    this.#unread = [...listings];
    this.#changed = changed;
  }

  get isWhole(): boolean {
    return this.#unread.length === 0;
  }

  /** The count, with how far it can be trusted. Each page is exact only at its own revision. */
  get text(): string {
    const edges = counted(this.count, 'edge');
    if (this.isWhole) return this.#revisions.size > 1 ? `about ${edges} (the store changed during the count)` : edges;
    if (this.count > 0) return `at least ${edges}`;
    return this.isCounting ? 'edges not yet counted' : 'an unknown number of edges';
  }

  async read(mostPages: number): Promise<void> {
    this.#pagesLeft = mostPages;
    if (this.isCounting) return;
    this.isCounting = true;
    this.error = undefined;
    try {
      for (let next = this.#unread[0]; next && this.#pagesLeft-- > 0; next = this.#unread[0]) {
        queueMicrotask(this.#changed);
        const page = await next.listing.page(this.#token);
        this.count += page.items.filter((edge) => !next.isCounted?.(edge)).length;
        this.#revisions.add(page.revision);
        this.#token = page.next;
        if (page.next === undefined) this.#unread.shift();
      }
    } catch (error) {
      this.error = error;
    }
    this.isCounting = false;
    this.#changed();
  }

  pause(): void {
    this.#pagesLeft = 0;
  }
}
