import * as v from 'valibot';
import {
  type EvaluationRequest,
  toEvaluation as readEvaluation,
  readParts,
  requireSizeOfOneBatch,
} from '../api/evaluation-request.ts';
import { ROUTES, type Route } from '../api/routes.ts';
import { readSearch, type Sought } from '../api/search-question.ts';
import { listOf, validate } from '../api/validation.ts';
import { EDGE, readWrite } from '../api/write-request.ts';
import type { Authorizer } from '../client/authorizer.ts';
import { type Asked, allAllowed, everyOf, toEvaluation, toWrite, withConsistency } from '../client/authzen.ts';
import { Listing } from '../client/listing.ts';
import type { CallOptions } from '../client/transport.ts';
import type * as client from '../client/types.ts';
import { reasonFor } from '../engine/authorization.ts';
import { decide } from '../engine/decider.ts';
import { explainRequest } from '../engine/explanation.ts';
import type { AccessRequest } from '../model/access-request.ts';
import { type Edge, sizeOfChange } from '../model/edge.ts';
import type { Entity } from '../model/entity.ts';
import type { Policy } from '../model/policy.ts';
import { requireValidPolicy } from '../model/policy-file/check-policy.ts';
import { Refusal } from '../model/refusal.ts';
import { guardDenied, requireRevision } from '../model/revision.ts';
import { distinctEdges, requireSizeOfOneWrite, wellFormedChange } from '../model/well-formed.ts';
import { asClientError, asReceived, rethrowAs } from './as-the-service.ts';
import { BOUNDS, searchAll } from './memory-search.ts';
import { MemoryStore, type View } from './memory-store.ts';

export interface EngineOptions {
  /** The text of a policy file, YAML or JSON. */
  readonly policy: string;
  /** The graph at revision 1, of any size. */
  readonly edges?: Iterable<Edge>;
  /** The clock for expiry and for `now` in conditions, in milliseconds since the epoch. Default: `Date.now`. */
  readonly now?: () => number;
}

type SearchOptions = client.AskOptions & client.PageOptions;
type Results = Listing<string, client.SearchFacts>;

const INITIAL_EDGES = v.object({ edges: listOf(EDGE) });

/** One store in memory. It answers as the service does, and fails with the client's `PathgateError`. */
export class Engine implements Authorizer {
  readonly #policy: Policy;
  readonly #store: MemoryStore;
  readonly #now: () => number;

  constructor({ policy, edges = [], now = () => Date.now() }: EngineOptions) {
    try {
      if (typeof policy !== 'string') throw new Refusal('invalid_request', 'policy must be the text of a policy file');
      this.#policy = requireValidPolicy(policy).policy;
      const { model } = this.#policy;
      const given = validate(INITIAL_EDGES, asReceived({ edges: [...edges] }), 'the options').edges;
      this.#store = new MemoryStore(model, [...distinctEdges(model, given, 'edges').values()]);
    } catch (error) {
      rethrowAs(ROUTES.publishPolicy, error);
    }
    this.#now = now;
  }

  async check(request: AccessRequest, options?: client.AskOptions): Promise<boolean> {
    return (await this.decide(request, options)).allowed;
  }

  decide(request: AccessRequest, options: client.AskOptions = {}): Promise<client.Decision> {
    return this.#serve(ROUTES.evaluation, options, async (view) => this.#decide(view, read(request, options)));
  }

  async checkAll(requests: readonly AccessRequest[], options?: client.AskOptions): Promise<boolean[]> {
    return allAllowed(await this.decideAll(requests, options));
  }

  decideAll(
    requests: readonly AccessRequest[],
    options: client.AskOptions = {},
  ): Promise<(client.Decision | client.Undecided)[]> {
    return this.#serve(ROUTES.evaluations, options, (view) => {
      requireSizeOfOneBatch(requests.length);
      const decideItem = async (request: AccessRequest): Promise<client.Decision | client.Undecided> => {
        try {
          return await this.#decide(view, read(request, options));
        } catch (error) {
          if (!(error instanceof Refusal) || error.code === 'unknown_revision') throw error;
          return { allowed: false, error: asClientError(error, ROUTES.evaluations) };
        }
      };
      return Promise.all(requests.map(decideItem));
    });
  }

  explain(request: AccessRequest, options: client.AskOptions = {}): Promise<client.Explained> {
    return this.#serve(ROUTES.explain, options, async (view) => {
      const { access, consistency } = read(request, options);
      requireRevision(view.revision, consistency.atLeast);
      const explanation = await explainRequest(this.#policy, view, access, BOUNDS);
      const cost = { rounds: 0, queries: 0, items: 0 };
      return asReceived({ ...explanation, revision: view.revision, policyVersion: 1, cost }) as client.Explained;
    });
  }

  subjects({ type, ...rest }: client.SubjectSearch, options: SearchOptions = {}): Listing<Entity, client.SearchFacts> {
    return this.#search('subject', () => ({ ...rest, subject: everyOf(type) }), options);
  }

  objects({ type, ...rest }: client.ObjectSearch, options: SearchOptions = {}): Listing<Entity, client.SearchFacts> {
    return this.#search('resource', () => ({ ...rest, object: everyOf(type) }), options);
  }

  actions(search: client.ActionSearch, options: SearchOptions = {}): Results {
    return this.#search('action', () => search, options);
  }

  write(write: client.Write, options: CallOptions = {}): Promise<{ readonly revision: number }> {
    return this.#serve(ROUTES.writeEdges, options, async (first) => {
      const { change: written, guard } = readWrite(asReceived(toWrite(write)));
      requireSizeOfOneWrite(written);
      const change = wellFormedChange(this.#policy.model, written);
      // Another write may commit while the guard is being decided.
      for (let view = first; guard; view = this.#view()) {
        const { allowed } = await decide(this.#policy, view, guard.access, BOUNDS);
        if (!allowed) throw guardDenied(view.revision);
        if (view.revision === this.#store.revision) break;
      }
      if (sizeOfChange(change) > 0) this.#store.commit(change);
      return { revision: this.#store.revision };
    });
  }

  async #decide(view: View, { access, consistency }: EvaluationRequest): Promise<client.Decision> {
    requireRevision(view.revision, consistency.atLeast);
    const { allowed, decidedBy } = await decide(this.#policy, view, access, BOUNDS);
    const reason = reasonFor(decidedBy);
    return { allowed, ...(reason !== undefined && { reason }), revision: view.revision, id: '' };
  }

  /** A page's token is its last item. Unless a size is asked for, one page holds everything. */
  #search(sought: Sought, request: () => Asked, options: SearchOptions): Results {
    return new Listing((after = '') =>
      this.#serve(ROUTES.searchSubject, options, async (view) => {
        const body = {
          ...toEvaluation(withConsistency(request(), options.consistency)),
          page: { limit: options.pageSize },
        };
        const { access, consistency } = readSearch(sought, asReceived(body));
        requireRevision(view.revision, consistency.atLeast);
        const found = await searchAll(this.#policy, view, sought, access);
        const remaining = found.items.filter((item) => item > after);
        const items = remaining.slice(0, options.pageSize);
        return {
          ...found,
          items,
          next: items.length < remaining.length ? items.at(-1) : undefined,
          revision: view.revision,
        };
      }),
    );
  }

  async #serve<Answer>(route: Route, { signal }: CallOptions, work: (view: View) => Promise<Answer>): Promise<Answer> {
    signal?.throwIfAborted();
    try {
      return await work(this.#view());
    } catch (error) {
      rethrowAs(route, error);
    }
  }

  #view(): View {
    const instant = this.#now();
    if (!Number.isFinite(instant)) throw new Refusal('invalid_request', 'now must give milliseconds since the epoch');
    return this.#store.at(instant);
  }
}

function read(request: AccessRequest, { consistency }: client.AskOptions): EvaluationRequest {
  return readEvaluation(readParts(asReceived(toEvaluation(withConsistency(request, consistency))), 'open'));
}
