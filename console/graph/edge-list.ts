import { LIMITS } from '../../lib/base/limits.ts';
import type { StoreClient } from '../../lib/client/index.ts';
import { Listing } from '../../lib/client/listing.ts';
import type { DetailedEdge } from '../../lib/contract/answers.ts';
import { type Edge, edgeKey, expiryOf, isLive } from '../../lib/model/edge.ts';
import type { Entity } from '../../lib/model/entity.ts';
import { Pager } from '../ui/pager.ts';

/** Which end of an edge an entity is. Of a symmetric edge it is `from`. */
export type End = 'from' | 'to';

export interface ListKind {
  readonly end: End;
  /** Absent, for all of them, when the caller may not read the model. */
  readonly relation?: string;
  readonly symmetric: boolean;
}

export type ListedEdge = Edge & Partial<DetailedEdge>;

type Revised = { readonly revision: number };

export const ROWS_AT_ONCE = 20;

/** An entity's edges of one relation and direction. Each pages by itself, so a wide one hides no other. */
export class EdgeList {
  readonly key: string;
  readonly entity: Entity;
  readonly kind: ListKind;
  readonly pager: Pager<ListedEdge, Revised>;
  /** The console's own writes, which a page that was under way may not show. A removed edge has no value. */
  readonly #written = new Map<string, Edge | undefined>();
  #merged: { readonly of: readonly Edge[]; readonly edges: readonly ListedEdge[] } | undefined;

  constructor(store: StoreClient, entity: Entity, kind: ListKind, changed: () => void) {
    this.key = JSON.stringify([entity, kind.end, kind.relation]);
    this.entity = entity;
    this.kind = kind;
    const filter = { [kind.end]: entity, relation: kind.relation };
    // Details cost a read for each write. Pages after the first are for counting and filtering, so they go without.
    const list = (signal: AbortSignal): Listing<ListedEdge, Revised> =>
      new Listing((token) =>
        store
          .edges({ ...filter, details: !token }, { pageSize: token ? LIMITS.pageSize : ROWS_AT_ONCE, signal })
          .page(token),
      );
    this.pager = new Pager(list, changed);
  }

  /** Those that are known so far, in the service's order, after any that were added here. */
  get edges(): readonly ListedEdge[] {
    const { items } = this.pager;
    if (this.#written.size === 0) return items;
    if (this.#merged?.of !== items) {
      const listed = new Map<string, ListedEdge | undefined>(items.map((edge) => [edgeKey(edge), edge]));
      const added = [...this.#written].filter(([key]) => !listed.has(key)).reverse();
      const edges = [...new Map([...added, ...listed, ...this.#written]).values()].filter((edge) => edge !== undefined);
      this.#merged = { of: items, edges };
    }
    return this.#merged.edges;
  }

  /** Whether a list that was begun later has nothing to add: no write and no expiry has come between them. */
  isAsCurrentAs({ pager }: EdgeList): boolean {
    const revision = pager.pages[0]?.revision;
    if (revision === undefined || revision !== this.pager.pages[0]?.revision) return false;
    return this.edges.every((edge) => isLive(expiryOf(edge), Date.now()));
  }

  farEnd(edge: Edge): Entity {
    return this.kind.end === 'from' ? edge.to : edge.from;
  }

  /** Those of the known edges whose far end holds the text, in any case. Where relations are mixed, theirs may. */
  matching(text: string): readonly ListedEdge[] {
    if (!text) return this.edges;
    const holds = (name: string): boolean => name.toLowerCase().includes(text.toLowerCase());
    return this.edges.filter((edge) => holds(this.farEnd(edge)) || (!this.kind.relation && holds(edge.relation)));
  }

  /** Takes in a write, if the edge belongs here. */
  take(edge: Edge, exists: boolean): void {
    const { end, relation = edge.relation, symmetric } = this.kind;
    const listed = symmetric && edge.from !== this.entity ? { ...edge, from: edge.to, to: edge.from } : edge;
    if (relation !== edge.relation || listed[end] !== this.entity) return;
    this.#written.set(edgeKey(listed), exists ? listed : undefined);
    this.#merged = undefined;
  }
}
