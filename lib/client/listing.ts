import { invalidResponse } from './errors.ts';

export interface Page<Item> {
  /** A page may be short, or even empty, before the end. */
  readonly items: readonly Item[];
  /** Present when more may follow. */
  readonly next?: string;
}

/** Results that come in pages. Iterate it for the items. Nothing is fetched until it is needed. */
export class Listing<Item, Facts = unknown> implements AsyncIterable<Item> {
  /** The first page, or the one that an earlier page's `next` names. */
  readonly page: (token?: string) => Promise<Page<Item> & Facts>;

  constructor(page: (token?: string) => Promise<Page<Item> & Facts>) {
    this.page = page;
  }

  async *pages(): AsyncGenerator<Page<Item> & Facts> {
    let token: string | undefined;
    do {
      const page = await this.page(token);
      // A cache that ignores the query would give the first page for ever.
      if (token !== undefined && page.next === token && page.items.length > 0) throw invalidResponse('the next page');
      yield page;
      token = page.next;
    } while (token !== undefined);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Item> {
    for await (const { items } of this.pages()) yield* items;
  }

  async toArray(): Promise<Item[]> {
    const items: Item[] = [];
    for await (const item of this) items.push(item);
    return items;
  }
}
