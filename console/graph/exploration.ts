import { entryOf } from '../../lib/base/collections.ts';
import type { StoreClient } from '../../lib/client/index.ts';
import { type Edge, edgeKey } from '../../lib/model/edge.ts';
import { type Entity, isWildcard } from '../../lib/model/entity.ts';
import type { SystemModel } from '../../lib/model/system-model.ts';
import { Pager } from '../ui/pager.ts';
import { type End, offersFor } from './offers.ts';

/** An entity's edges of one relation and direction. Each pages by itself, so a wide one hides no other. */
export interface EdgeList {
  readonly key: string;
  readonly entity: Entity;
  readonly end: End;
  /** Absent, for all of them, when the caller may not read the model. */
  readonly relation?: string;
  readonly symmetric: boolean;
  readonly pager: Pager<Edge>;
}

const PAGE_SIZE = 20;

/** The edges that have been loaded around the entities that were opened. */
export class Exploration {
  readonly #store: StoreClient;
  readonly #model: SystemModel | undefined;
  readonly #changed: () => void;
  readonly #lists = new Map<Entity, EdgeList[]>();

  constructor(store: StoreClient, model: SystemModel | undefined, changed: () => void) {
    this.#store = store;
    this.#model = model;
    this.#changed = changed;
  }

  /** Starts to load them, the first time that they are asked for. */
  listsOf(entity: Entity): EdgeList[] {
    return entryOf(this.#lists, entity, () => {
      const ends: End[] = isWildcard(entity) ? ['from'] : ['from', 'to'];
      const kinds = this.#model
        ? offersFor(this.#model, entity)
        : ends.map((end) => ({ end, relation: undefined, symmetric: false }));
      return kinds.map(({ end, relation, symmetric }) => ({
        key: JSON.stringify([entity, end, relation]),
        entity,
        end,
        relation,
        symmetric,
        pager: new Pager(
          (signal) => this.#store.edges({ [end]: entity, relation }, { pageSize: PAGE_SIZE, signal }),
          this.#changed,
        ),
      }));
    });
  }

  add(edge: Edge): void {
    this.#edit(edge, (others, listed) => [listed, ...others]);
  }

  async remove({ from, relation, to }: Edge): Promise<void> {
    await this.#store.write({ remove: [{ from, relation, to }] });
    this.#edit({ from, relation, to }, (others) => others);
  }

  stop(): void {
    for (const { pager } of [...this.#lists.values()].flat()) pager.stop();
  }

  #edit(edge: Edge, change: (others: Edge[], listed: Edge) => Edge[]): void {
    for (const { entity, end, relation = edge.relation, symmetric, pager } of [...this.#lists.values()].flat()) {
      const listed = symmetric && edge.from !== entity ? { ...edge, from: edge.to, to: edge.from } : edge;
      if (relation !== edge.relation || listed[end] !== entity) continue;
      pager.edit((edges) =>
        change(
          edges.filter((other) => edgeKey(other) !== edgeKey(listed)),
          listed,
        ),
      );
    }
  }
}

/** An edge that was added here may come again in a later page. */
export function edgesIn({ pager }: EdgeList): Edge[] {
  return [...new Map(pager.items.map((edge) => [edgeKey(edge), edge])).values()];
}
