import * as v from 'valibot';
import type { AccessRequest } from '../model/access-request.ts';
import { LIMITS } from '../model/limits.ts';
import { Refusal } from '../model/refusal.ts';
import type { Consistency, Reading } from '../store/store-reader.ts';
import { auditCall, auditHeaders, type DecisionServices } from './decisions.ts';
import { parseAuthzenBody } from './evaluation-request.ts';
import { type ApiRequest, type ApiResponse, json } from './http.ts';
import { PageTokens } from './paging.ts';
import { readSearch, type Sought } from './search-question.ts';
import { count, pageSize } from './validation.ts';

/** A token has to fit in the next request. */
const LONGEST_TOKEN = LIMITS.bodyBytes - 2 * LIMITS.evaluationBytes;

export interface SearchPage<Position> {
  readonly results: readonly object[];
  readonly everyone: boolean;
  readonly unknownMayBeAllowed?: boolean;
  readonly next?: Position;
}

/** What AuthZEN's three searches share: the request, the paging, the audit record and the answer. */
export class SearchRequest<Position> {
  /** What is sought stands in it as `type:*`, or as a blank action. */
  readonly access: AccessRequest;
  readonly #consistency: Consistency;
  readonly limit: number;
  readonly sought: 'subject' | 'object' | 'action';
  readonly #request: ApiRequest;
  readonly #tokens: PageTokens<[policyVersion: number, limit: number, Position]>;
  readonly #resumed: [policyVersion: number, limit: number, Position] | undefined;

  constructor(sought: Sought, request: ApiRequest, position: v.GenericSchema<unknown, Position>) {
    const { access, asked, consistency, page } = readSearch(sought, parseAuthzenBody(request));
    this.sought = sought === 'resource' ? 'object' : sought;
    this.access = access;
    this.#consistency = consistency;
    this.#request = request;
    // A later page may ask for other freshness, such as at least the revision of the page before.
    const question = [sought, request.store, { ...asked, context: { ...access.context, consistency: undefined } }];
    this.#tokens = new PageTokens(question, v.tuple([count, pageSize, position]));
    this.#resumed = this.#tokens.decode(page?.token || undefined);
    // Clients often drop the limit after the first page.
    this.limit = page?.limit ?? this.#resumed?.[1] ?? LIMITS.defaultPageSize;
  }

  /** Where to go on, or `stale` if the position was reached under another policy and means nothing now. */
  positionUnder(policyVersion: number): Position | undefined | 'stale' {
    if (!this.#resumed) return undefined;
    return this.#resumed[0] === policyVersion ? this.#resumed[2] : 'stale';
  }

  /** An instance that has not seen the token's policy yet must not answer from what it has. */
  get consistency(): Consistency {
    return this.#resumed ? { ...this.#consistency, maxStaleMs: 0 } : this.#consistency;
  }

  async answer(
    { audit }: Pick<DecisionServices, 'audit'>,
    reading: Reading<SearchPage<Position> | 'stale'>,
  ): Promise<ApiResponse> {
    if (reading.value === 'stale') {
      throw new Refusal('invalid_page_token', 'the policy has changed since the page token was made', {
        hint: 'start the search again',
      });
    }
    const { results, everyone, unknownMayBeAllowed, next } = reading.value;
    const token = this.#tokens.encode(next && [reading.policyVersion, this.limit, next]) ?? '';
    if (token.length > LONGEST_TOKEN)
      throw new Refusal('budget_exceeded', 'the position of the search does not fit in a page token');
    const { sought, access } = this;
    const call = auditCall(this.#request, reading);
    await audit.recordSearch({
      ...call,
      sought,
      ...access,
      action: sought === 'action' ? undefined : access.action,
      results: results.length,
      everyone,
    });
    const body = {
      page: { next_token: token, count: results.length },
      results,
      context: everyone ? { everyone } : unknownMayBeAllowed ? { unknownMayBeAllowed } : undefined,
    };
    return json(body, auditHeaders(call));
  }
}
