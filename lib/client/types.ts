import type { Entity } from '../model/entity.ts';
import type { Consistency } from '../model/revision.ts';
import type { CallOptions } from './call-options.ts';
import type { PathgateError } from './errors.ts';
import type { Edge, PolicyTypes } from './policy-types.ts';
import type { AccessRequest } from './request.ts';

export interface AskOptions extends CallOptions {
  /** Whatever is asked for here, the client still sees its own writes. */
  readonly consistency?: Consistency;
  /** Is recorded with the decision. */
  readonly requestId?: string;
}

export interface PageOptions extends CallOptions {
  /** At most 1,000. Default: 100. */
  readonly pageSize?: number;
}

export interface Decision {
  readonly allowed: boolean;
  /** Why a request was denied without being looked at, such as for an undeclared type. */
  readonly reason?: string;
  readonly revision: number;
  /** Of its audit record. */
  readonly id: string;
}

/** An item of a batch that could not be decided. */
export interface Undecided {
  readonly allowed: false;
  readonly error: PathgateError;
}

export interface SearchFacts {
  /** Anything that Pathgate does not know of, and so cannot list, is allowed too. */
  readonly everyone: boolean;
  /** Whether that is so hangs on a condition. */
  readonly unknownMayBeAllowed: boolean;
  readonly revision: number;
}

export type SubjectSearch<Policy extends PolicyTypes = PolicyTypes, Type = Policy['type']> = Omit<
  AccessRequest<Policy>,
  'subject'
> & { readonly type: Type };
export type ObjectSearch<Policy extends PolicyTypes = PolicyTypes, Type = Policy['type']> = Omit<
  AccessRequest<Policy>,
  'object'
> & { readonly type: Type };
export type ActionSearch<Policy extends PolicyTypes = PolicyTypes> = Omit<
  AccessRequest<Policy>,
  'action' | 'actionProperties'
>;

/** What is asked about every row. */
export type FilterRequest<Policy extends PolicyTypes = PolicyTypes> = Omit<AccessRequest<Policy>, 'object'>;
export type Rows<Row> = Iterable<Row> | AsyncIterable<Row>;

/** An edge to remove or require. Its expiry and its condition are not compared. */
export type NamedEdge<Policy extends PolicyTypes = PolicyTypes> = Policy['edgeEnds'] &
  Pick<Edge, 'expires' | 'condition'>;

/** Every edge of a relation that has these ends. At least one end is given. */
export type EdgePattern<Policy extends PolicyTypes = PolicyTypes> = Partial<Policy['edgeEnds']> & {
  readonly relation: string;
};

/** Edges that have to exist, or not, just before a write. */
export interface Preconditions<Policy extends PolicyTypes = PolicyTypes> {
  readonly present?: readonly NamedEdge<Policy>[];
  readonly absent?: readonly NamedEdge<Policy>[];
}

/** Its changes take effect in this order. */
export interface Write<Policy extends PolicyTypes = PolicyTypes> {
  readonly removeEntities?: readonly Policy['entity'][];
  readonly removeWhere?: readonly EdgePattern<Policy>[];
  readonly remove?: readonly NamedEdge<Policy>[];
  readonly add?: readonly Policy['edge'][];
  readonly set?: readonly Policy['attributeValue'][];
  /** The write commits only if this is allowed at the revision just before it. */
  readonly if?: AccessRequest<Policy>;
  /** The write commits only if these edges exist, or do not, at the revision just before it. */
  readonly require?: Preconditions<Policy>;
  /** Up to 1 KB of text, such as who asked. The change feed and the audit log keep it. */
  readonly note?: string;
}

export interface WriteOptions extends CallOptions {
  /** A write commits once under a key: 1 to 128 printable ASCII characters. Default: a new one for each call. */
  readonly idempotencyKey?: string;
}

export type EdgeFilter<Policy extends PolicyTypes = PolicyTypes> = {
  readonly from?: Policy['entity'];
  readonly relation?: Policy['edgeEnds']['relation'];
  readonly to?: Policy['entity'];
};

export interface ChangeFilter {
  /** Only the commits after this revision. */
  readonly after?: number;
  /** Only the parts of writes that name this entity. */
  readonly entity?: Entity;
  /** With `entity`: only what may bear on an edge between the two. */
  readonly neighbour?: Entity;
  /** In RFC 3339, inclusive. */
  readonly since?: string;
  readonly until?: string;
  /** Default: `oldest`. */
  readonly order?: 'oldest' | 'newest';
}

export interface PolicyText {
  readonly text: string;
  readonly version: number;
}

export interface PublishOptions extends CallOptions {
  /** Publishes only over this version. 0 means only to a new store. */
  readonly ifVersion?: number;
}

export interface PreviewOptions extends CallOptions {
  /** Default: the latest distinct requests in the audit table. */
  readonly requests?: readonly AccessRequest[];
  /** How many of those. Default: 1,000. */
  readonly limit?: number;
}

export interface AuditFilter {
  readonly id?: string;
  readonly subject?: Entity;
  readonly object?: Entity;
  readonly decision?: 'allow' | 'deny';
  /** In RFC 3339, inclusive. */
  readonly since?: string;
  readonly until?: string;
}
