import * as v from 'valibot';
import { isRecord } from '../model/collections.ts';
import { LIMITS } from '../model/limits.ts';
import { Refusal } from '../model/refusal.ts';
import { exceedsBytes } from '../model/text.ts';
import { digestOf } from '../store/digest.ts';
import { countInQuery, pageSize, text } from './validation.ts';

const CHECKSUM_LENGTH = 16;

export const pageSizeInQuery = v.pipe(countInQuery, pageSize);

export const PAGE_PARAMETERS = {
  limit: v.optional(pageSizeInQuery, String(LIMITS.defaultPageSize)),
  token: v.optional(text),
};

/** Text that a table accepts as a key. */
export const keyText = v.pipe(
  text,
  v.check((value) => value !== '' && value.isWellFormed() && !exceedsBytes(value, 1024)),
);

/**
 * Page tokens for one question. A token holds a position and no server state. Its checksum catches damage, and use
 * with another question. It is no secret: a position only says where to go on within what the caller may read.
 */
export class PageTokens<Position> {
  readonly #question: string;
  readonly #position: v.GenericSchema<unknown, Position>;

  constructor(question: readonly unknown[], position: v.GenericSchema<unknown, Position>) {
    // A client may write the same object's keys in another order.
    this.#question = JSON.stringify(question, (_, value: unknown) =>
      isRecord(value) ? Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)) : value,
    );
    this.#position = position;
  }

  encode(position: Position | undefined): string | undefined {
    if (position === undefined) return undefined;
    const payload = Buffer.from(JSON.stringify(position)).toString('base64url');
    return this.#checksum(payload) + payload;
  }

  decode(token: string | undefined): Position | undefined {
    if (token === undefined) return undefined;
    const payload = token.slice(CHECKSUM_LENGTH);
    if (token.slice(0, CHECKSUM_LENGTH) !== this.#checksum(payload)) throw invalidToken();
    try {
      return v.parse(this.#position, JSON.parse(Buffer.from(payload, 'base64url').toString()));
    } catch {
      throw invalidToken();
    }
  }

  #checksum(payload: string): string {
    return digestOf(this.#question + payload).slice(0, CHECKSUM_LENGTH);
  }
}

function invalidToken(): Refusal {
  return new Refusal('invalid_page_token', 'the page token is damaged, or belongs to another question', {
    at: 'token',
  });
}
