import type { Listing, Page } from '../../lib/client/index.ts';

/** A narrow filter gives empty pages. After this many, the user decides whether to go on. */
const MOST_EMPTY_PAGES = 10;

/** The part of a listing that has been loaded so far. */
export class Pager<Item, Facts = unknown> {
  items: readonly Item[] = [];
  pages: readonly (Page<Item> & Facts)[] = [];
  loading = false;
  error: unknown;
  #latest = Promise.resolve();
  readonly #listing: Listing<Item, Facts>;
  readonly #changed: () => void;
  readonly #controller = new AbortController();

  constructor(list: (signal: AbortSignal) => Listing<Item, Facts>, changed: () => void) {
    this.#listing = list(this.#controller.signal);
    this.#changed = changed;
    void this.more();
  }

  get isWhole(): boolean {
    return this.pages.length > 0 && this.pages.at(-1)?.next === undefined;
  }

  more(): Promise<void> {
    if (!this.loading && !this.isWhole) this.#latest = this.#load();
    return this.#latest;
  }

  async #load(): Promise<void> {
    this.loading = true;
    this.error = undefined;
    queueMicrotask(this.#changed);
    try {
      const before = this.items.length;
      for (let count = 0; count < MOST_EMPTY_PAGES && this.items.length === before && !this.isWhole; count++) {
        const page = await this.#listing.page(this.pages.at(-1)?.next);
        this.pages = [...this.pages, page];
        this.items = [...this.items, ...page.items];
      }
    } catch (error) {
      this.error = error;
    }
    this.loading = false;
    if (!this.#controller.signal.aborted) this.#changed();
  }

  /** Goes on to the end, unless a page fails or `isEnough` says so first. */
  async rest(isEnough: () => boolean = () => false): Promise<void> {
    do await this.more();
    while (!this.isWhole && this.error === undefined && !this.#controller.signal.aborted && !isEnough());
  }

  stop(): void {
    this.#controller.abort();
  }
}
