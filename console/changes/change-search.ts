import type { Change, Listing } from '../../lib/client/index.ts';
import type { ChangePageFacts } from '../../lib/contract/answers.ts';
import { explainDeletion } from '../../lib/edge-files/transfer/store-log.ts';

/** How many more are shown at a time. */
export const CHANGES_AT_ONCE = 25;
/** A page is up to 8 MB of the log. After this many, the user decides whether to go on. */
const MOST_PAGES_UNASKED = 20;

export type Feed = Listing<Change, ChangePageFacts>;

/** Takes one page of commits, and gives what is sought in them. If it fails, it gets the same page again. */
export type Sieve<Found> = (changes: readonly Change[]) => Promise<readonly Found[]> | readonly Found[];

/** Reads back through the change feed, where a filter can leave many pages empty. */
export class ChangeSearch<Found> {
  found: readonly Found[] = [];
  /** How many of those to show. */
  wanted = CHANGES_AT_ONCE;
  /** The oldest commit that has been looked at. */
  reached: Pick<Change, 'revision' | 'at'> | undefined;
  isWhole = false;
  isSearching = true;
  error: unknown;
  #next: string | undefined;
  #isReading = false;
  #pagesLeft = MOST_PAGES_UNASKED;
  readonly #feed: Feed;
  readonly #sieve: Sieve<Found>;
  readonly #changed: () => void;

  constructor(feed: Feed, sieve: Sieve<Found>, changed: () => void) {
    this.#feed = feed;
    this.#sieve = sieve;
    this.#changed = changed;
  }

  /** Goes on until there is enough to show, the log ends, a page fails or it is stopped. */
  async run(): Promise<void> {
    this.isSearching = true;
    this.error = undefined;
    this.#changed();
    if (this.#isReading) return;
    this.#isReading = true;
    try {
      while (this.isSearching && !this.isWhole && this.found.length < this.wanted && this.#pagesLeft-- > 0)
        await this.#readPage();
    } catch (error) {
      this.error = error;
    }
    this.#isReading = false;
    this.stop();
  }

  /** At the user's word, and so with no limit on pages. */
  more(): Promise<void> {
    if (this.found.length >= this.wanted) this.wanted += CHANGES_AT_ONCE;
    this.#pagesLeft = Number.POSITIVE_INFINITY;
    return this.run();
  }

  stop(): void {
    this.isSearching = false;
    this.#changed();
  }

  async #readPage(): Promise<void> {
    const page = this.#feed.page(this.#next);
    const { items, next, reached } = await (this.#next === undefined ? page : page.catch(explainDeletion));
    this.found = [...this.found, ...(await this.#sieve(items))];
    this.reached = reached ?? this.reached;
    this.#next = next;
    this.isWhole = next === undefined;
    this.#changed();
  }
}
