import { isRecord } from '../base/collections.ts';
import type {
  AuditRecord,
  Change,
  ChangePageFacts,
  DetailedEdge,
  EntityAttributes,
  Explained,
  PolicyVersion,
  Preview,
  Published,
  StoreState,
  Validation,
} from '../contract/answers.ts';
import { ROUTES, type Route } from '../contract/routes.ts';
import { STORE_NAME } from '../model/store-name.ts';
import type { Authorizer, FilteringReader } from './authorizer.ts';
import {
  allAllowed,
  decisionIn,
  decisionsIn,
  searchPageIn,
  seeking,
  toEvaluation,
  toWrite,
  withConsistency,
} from './authzen.ts';
import type { CallOptions } from './call-options.ts';
import { invalidResponse, PathgateError } from './errors.ts';
import { allowedRows } from './filter.ts';
import { isBoolean, objectWith, type Reply, revisionOf } from './json.ts';
import { Listing } from './listing.ts';
import { type Keys, refuseMistakenKeys } from './mistaken-keys.ts';
import { randomKey, readWriteOptions } from './options.ts';
import { listingOf } from './paged-route.ts';
import type { AttributesOf, EntityOf, PolicyTypes } from './policy-types.ts';
import { type AccessRequest, type Asked, readRequest } from './request.ts';
import type { Exchange, Sender } from './transport.ts';
import type {
  ActionSearch,
  AskOptions,
  AuditFilter,
  ChangeFilter,
  Decision,
  EdgeFilter,
  FilterRequest,
  ObjectSearch,
  PageOptions,
  PolicyText,
  PreviewOptions,
  PublishOptions,
  Rows,
  SearchFacts,
  SubjectSearch,
  Undecided,
  Write,
  WriteOptions,
} from './types.ts';

type AtRevision = { readonly revision: number };

const ENTITY_FILTER: Keys = {
  what: 'the filter',
  known: ['type', 'prefix'],
  mistakes: [[/^(idprefix|startswith|beginswith|search|query)$/, 'did you mean "prefix"?']],
};

/** One store. Every method fails with a `PathgateError`. */
export class StoreClient<Policy extends PolicyTypes = PolicyTypes>
  implements Authorizer<Policy>, FilteringReader<Policy>
{
  readonly name: string;
  readonly #transport: Sender;
  #written = 0;

  constructor(transport: Sender, name: string) {
    if (typeof name !== 'string' || !STORE_NAME.test(name)) {
      throw new PathgateError('invalid_request', `${JSON.stringify(name)} is not a store name`);
    }
    this.#transport = transport;
    this.name = name;
  }

  /** Whether the request is allowed. */
  async check(request: AccessRequest<Policy>, options?: AskOptions): Promise<boolean> {
    return (await this.decide(request, options)).allowed;
  }

  /** As `check`, with the revision and the audit id. */
  async decide(request: AccessRequest<Policy>, options: AskOptions = {}): Promise<Decision> {
    return this.#ask(ROUTES.evaluation, this.#evaluation(request, options), decisionIn, options);
  }

  /** Decides up to 1,000 requests at one revision. It fails if any of them does. */
  async checkAll(requests: readonly AccessRequest<Policy>[], options?: AskOptions): Promise<boolean[]> {
    return allAllowed(await this.decideAll(requests, options));
  }

  /** As `checkAll`, but a request that fails leaves the others standing. */
  async decideAll(
    requests: readonly AccessRequest<Policy>[],
    options: AskOptions = {},
  ): Promise<(Decision | Undecided)[]> {
    if (requests.length === 0) return [];
    const body = { evaluations: requests.map((request) => this.#evaluation(request, options)) };
    return this.#ask(ROUTES.evaluations, body, (reply) => decisionsIn(reply, requests.length), options);
  }

  async explain(request: AccessRequest<Policy>, options: AskOptions = {}): Promise<Explained> {
    const read = (reply: Reply): Explained => objectWith<Explained>(reply, 'decision', isBoolean);
    return this.#ask(ROUTES.explain, this.#evaluation(request, options), read, options);
  }

  /** Who, of a type, may do this to the object. */
  subjects<Type extends Policy['type']>(
    search: SubjectSearch<Policy, Type>,
    options: AskOptions & PageOptions = {},
  ): Listing<EntityOf<Policy, Type>, SearchFacts> {
    return this.#search(ROUTES.searchSubject, () => seeking('subject', search), options);
  }

  /** What, of a type, the subject may do this to. */
  objects<Type extends Policy['type']>(
    search: ObjectSearch<Policy, Type>,
    options: AskOptions & PageOptions = {},
  ): Listing<EntityOf<Policy, Type>, SearchFacts> {
    return this.#search(ROUTES.searchResource, () => seeking('object', search), options);
  }

  /** What the subject may do to the object. */
  actions(
    search: ActionSearch<Policy>,
    options: AskOptions & PageOptions = {},
  ): Listing<Policy['action'], SearchFacts> {
    return this.#search(ROUTES.searchAction, () => readRequest(search, 'action'), options);
  }

  /** The rows whose entities the request is allowed on, in order, and lazily. */
  filter<Row>(
    request: FilterRequest<Policy>,
    rows: Rows<Row>,
    toEntity: (row: Row) => Policy['entity'],
    options?: AskOptions & PageOptions,
  ): AsyncGenerator<Row, void, undefined> {
    return allowedRows<Policy, Row>(this, request, rows, toEntity, options);
  }

  /** Commits all of it or none. Every attempt has the same idempotency key, so it commits at most once. */
  async write(write: Write<Policy>, options: WriteOptions = {}): Promise<AtRevision> {
    const commits = { idempotencyKey: readWriteOptions(options) ?? randomKey() };
    return this.#commit({ route: ROUTES.writeEdges, body: toWrite(write), commits }, options);
  }

  state(options?: CallOptions): Promise<StoreState> {
    return this.#json<StoreState>({ route: ROUTES.describeStore }, 'revision', Number.isSafeInteger, options);
  }

  /** Deletes the store with all that it holds. From the revision given, it is as if it had never existed. */
  delete(options?: CallOptions): Promise<AtRevision> {
    return this.#commit({ route: ROUTES.deleteStore, commits: {} }, options);
  }

  /** Each page is exact at its own revision. With `details`, each edge says who added it, and when. */
  edges(
    filter: EdgeFilter<Policy> & { readonly details: true },
    options?: PageOptions,
  ): Listing<Policy['edge'] & DetailedEdge, AtRevision>;
  edges(
    filter?: EdgeFilter<Policy> & { readonly details?: boolean },
    options?: PageOptions,
  ): Listing<Policy['edge'], AtRevision>;
  edges(filter: EdgeFilter<Policy> = {}, options: PageOptions = {}): Listing<Policy['edge'], AtRevision> {
    return this.#list({ route: ROUTES.listEdges, query: filter }, 'edges', options);
  }

  /** An entity's stored attributes. Defaults are not among them. */
  async attributes<Entity extends Policy['entity']>(
    entity: Entity,
    options?: CallOptions,
  ): Promise<EntityAttributes<AttributesOf<Policy, Entity>>> {
    if (typeof entity !== 'string') throw new PathgateError('invalid_request', 'name the entity, as type:id');
    const exchange = { route: ROUTES.listAttributes, query: { entity } };
    return this.#json<EntityAttributes<AttributesOf<Policy, Entity>>>(exchange, 'attributes', isRecord, options);
  }

  /** Every stored attribute, as a write's `set` takes them. Each page is exact at its own revision. */
  allAttributes(options: PageOptions = {}): Listing<Policy['attributeValue'], AtRevision> {
    return this.#list({ route: ROUTES.listAttributes }, 'attributes', options);
  }

  /** The entities of a type that have an edge or an attribute, and whose ids begin with `prefix`. */
  entities<Type extends Policy['type']>(
    filter: { type: Type; prefix?: string },
    options: PageOptions = {},
  ): Listing<EntityOf<Policy, Type>> {
    const query = { type: filter.type, prefix: filter.prefix || undefined };
    const { page } = this.#list<EntityOf<Policy, Type>, unknown>(
      { route: ROUTES.listEntities, query },
      'entities',
      options,
    );
    return new Listing(async (token) => {
      refuseMistakenKeys(filter, ENTITY_FILTER);
      return page(token);
    });
  }

  /** The commits after a revision, oldest first, or those that a filter picks. */
  changes(filter: number | ChangeFilter = 0, options: PageOptions = {}): Listing<Change, ChangePageFacts> {
    const query = typeof filter === 'object' ? { ...filter } : { after: filter };
    return this.#list({ route: ROUTES.listChanges, query }, 'changes', options);
  }

  /** Recorded decisions, newest first. */
  audit(filter: AuditFilter = {}, options: PageOptions = {}): Listing<AuditRecord> {
    return this.#list({ route: ROUTES.listDecisions, query: { ...filter } }, 'decisions', options);
  }

  /** A version of the policy, or the one in force. */
  policy(version?: number, options?: CallOptions): Promise<PolicyText> {
    const read = (reply: Reply): PolicyText => {
      // Any page may have a tag, but only the service gives a revision.
      revisionOf(reply);
      // A proxy that compresses the text marks the tag as weak.
      const tag = /^(?:W\/)?"(\d+)"$/.exec(reply.headers.get('etag') ?? '');
      if (!tag) throw invalidResponse('a version');
      return { text: reply.text, version: Number(tag[1]) };
    };
    return this.#transport.send({ route: ROUTES.readPolicy, store: this.name, query: { version } }, read, options);
  }

  /** Newest first. */
  policyVersions(options: PageOptions = {}): Listing<PolicyVersion> {
    return this.#list({ route: ROUTES.listPolicyVersions }, 'versions', options);
  }

  validatePolicy(text: string, options?: CallOptions): Promise<Validation> {
    return this.#json<Validation>({ route: ROUTES.validatePolicy, body: text }, 'valid', isBoolean, options);
  }

  /** The decisions that publishing the text would change. */
  async previewPolicy(text: string, { requests, limit, ...options }: PreviewOptions = {}): Promise<Preview> {
    const body = requests ? { policy: text, requests: requests.map(toEvaluation) } : text;
    return this.#json<Preview>(
      { route: ROUTES.previewPolicy, query: { limit }, body },
      'changes',
      Array.isArray,
      options,
    );
  }

  /** A store's first policy creates it. */
  publishPolicy(text: string, options: PublishOptions = {}): Promise<Published> {
    return this.#publish(ROUTES.publishPolicy, text, options);
  }

  /** Publishes an earlier version's text again, as a new version. */
  rollBackPolicy(version: number, options: PublishOptions = {}): Promise<Published> {
    return this.#publish(ROUTES.rollBackPolicy, { version }, options);
  }

  #publish(route: Route, body: string | object, { ifVersion, ...options }: PublishOptions): Promise<Published> {
    const headers: Record<string, string> = {};
    if (ifVersion === 0) headers['if-none-match'] = '*';
    else if (ifVersion !== undefined) headers['if-match'] = `"${ifVersion}"`;
    return this.#commit({ route, headers, body, commits: {} }, options);
  }

  async #commit<Answer extends AtRevision>(exchange: Exchange, options: CallOptions | undefined): Promise<Answer> {
    const answer = await this.#json<Answer>(exchange, 'revision', Number.isSafeInteger, options);
    this.#written = Math.max(this.#written, answer.revision);
    return answer;
  }

  /** `atLeast` alone would weaken the default, so it is added only where the caller has asked for less. */
  #evaluation(given: Asked, options: AskOptions): object {
    const request = readRequest(given);
    const asked = options.consistency ?? request.context?.consistency;
    if (!isRecord(asked) || (asked.atLeast ?? asked.maxStaleMs) === undefined) {
      return toEvaluation(options.consistency ? withConsistency(request, {}) : request);
    }
    const { atLeast = 0 } = asked;
    return toEvaluation(withConsistency(request, { ...asked, atLeast: Math.max(atLeast as number, this.#written) }));
  }

  #search<Name extends string>(
    route: Route,
    request: () => Asked,
    options: AskOptions & PageOptions,
  ): Listing<Name, SearchFacts> {
    return new Listing(async (token) => {
      const body = { ...this.#evaluation(request(), options), page: { token, limit: options.pageSize } };
      return this.#ask(route, body, searchPageIn<Name>, options);
    });
  }

  #ask<Answer>(route: Route, body: object, read: (reply: Reply) => Answer, options: AskOptions): Promise<Answer> {
    // The service would ignore any other, and fetch would refuse it.
    const headers = /^[ -~]+$/.test(options.requestId ?? '')
      ? { 'x-request-id': options.requestId as string }
      : undefined;
    return this.#transport.send({ route, store: this.name, headers, body }, read, options);
  }

  #json<Answer>(
    exchange: Exchange,
    field: keyof Answer & string,
    isRight: (value: unknown) => boolean,
    options: CallOptions | undefined,
  ): Promise<Answer> {
    return this.#transport.send(
      { ...exchange, store: this.name },
      (reply) => objectWith<Answer>(reply, field, isRight),
      options,
    );
  }

  #list<Item, Facts>(exchange: Exchange, field: string, options: PageOptions): Listing<Item, Facts> {
    return listingOf(this.#transport, { ...exchange, store: this.name }, field, options);
  }
}
