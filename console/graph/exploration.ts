import { entryOf } from '../../lib/base/collections.ts';
import type { StoreClient } from '../../lib/client/index.ts';
import type { Edge } from '../../lib/model/edge.ts';
import { type Entity, isWildcard } from '../../lib/model/entity.ts';
import type { SystemModel } from '../../lib/model/system-model.ts';
import { EdgeList, type End, type ListKind } from './edge-list.ts';
import { shapesAround } from './editing/edge-form.ts';
import { findEdge } from './editing/write-edge.ts';

/** The edges that have been loaded around the entities that were opened. */
export class Exploration {
  readonly #store: StoreClient;
  readonly #model: SystemModel | undefined;
  readonly #changed: () => void;
  readonly #lists = new Map<Entity, EdgeList[]>();
  /** Those that are being read again. */
  readonly #coming = new Map<Entity, EdgeList[]>();

  constructor(store: StoreClient, model: SystemModel | undefined, changed: () => void) {
    this.#store = store;
    this.#model = model;
    this.#changed = changed;
  }

  /** Starts to load them, the first time that they are asked for. */
  listsOf(entity: Entity): EdgeList[] {
    return entryOf(this.#lists, entity, () => this.#read(entity));
  }

  /** Others may have written since. A list that is out of date stays until the first page of its successor is in. */
  async reread(entity: Entity): Promise<void> {
    const shown = this.#lists.get(entity);
    if (!shown || shown.every(({ pager }) => pager.pages.length === 0 && pager.loading) || this.#coming.has(entity))
      return;
    const fresh = this.#read(entity);
    this.#coming.set(entity, fresh);
    await Promise.all(fresh.map(({ pager }) => pager.more()));
    this.#coming.delete(entity);
    for (const [index, list] of fresh.entries()) {
      if (shown[index]?.isAsCurrentAs(list)) continue;
      shown[index]?.pager.stop();
      shown[index] = list;
    }
    this.#changed();
  }

  /** After a write of the console's own, which need not lose the user's place in a long list. */
  take(edge: Edge, exists: boolean): void {
    this.#show(edge, exists);
    if (this.#model || exists) return;
    // Only the model says which relations are symmetric. If this look fails, a row stays until the next refresh.
    const mirrored = { ...edge, from: edge.to, to: edge.from };
    findEdge(this.#store, mirrored).then(
      (found) => found ?? this.#show(mirrored, false),
      () => {},
    );
  }

  stop(): void {
    for (const { pager } of this.#all()) pager.stop();
  }

  #show(edge: Edge, exists: boolean): void {
    for (const list of this.#all()) list.take(edge, exists);
    this.#changed();
  }

  #all(): EdgeList[] {
    return [...this.#lists.values(), ...this.#coming.values()].flat();
  }

  #read(entity: Entity): EdgeList[] {
    return this.#kindsAt(entity).map((kind) => new EdgeList(this.#store, entity, kind, this.#changed));
  }

  #kindsAt(entity: Entity): ListKind[] {
    const model = this.#model;
    const ends: End[] = isWildcard(entity) ? ['from'] : ['from', 'to'];
    if (!model) return ends.map((end) => ({ end, symmetric: false }));
    return shapesAround(model, entity).map(({ from, relation }) => ({
      end: from ? 'from' : 'to',
      relation,
      symmetric: model.isSymmetric(relation),
    }));
  }
}
