import { formatInstant } from '../base/instant.ts';
import type { DetailedEdge } from '../contract/answers.ts';
import type { Graph } from '../engine/graph.ts';
import { MemoryGraph } from '../engine/memory-graph.ts';
import type { AttributeValue } from '../model/attribute.ts';
import { type Edge, expiryOf, type GraphChange, isLive } from '../model/edge.ts';
import { type Entity, typeOf } from '../model/entity.ts';
import { GraphState } from '../model/graph-state.ts';
import type { SystemModel } from '../model/system-model.ts';

/** One revision at one instant. A later write does not change it. */
export interface View extends Graph {
  readonly revision: number;
  readonly instant: number;
  readonly edges: readonly Edge[];
  /** Those that have a live edge or an attribute. */
  entitiesOf(type: string): Entity[];
}

type Origin = Omit<DetailedEdge, keyof Edge>;

/** The live edges, which stay the same from one expiry until the next. */
interface Period {
  readonly from: number;
  readonly until: number;
  readonly edges: readonly Edge[];
  readonly attributes: readonly AttributeValue[];
  readonly graph: MemoryGraph;
}

/** A graph that changes. What it is given must be well formed. */
export class MemoryStore {
  /** As in a store that has only its first policy. */
  revision = 1;
  readonly model: SystemModel;
  readonly #origins = new WeakMap<Edge, Origin>();
  readonly #firstOrigin: Origin;
  readonly #state = new GraphState();
  #period: Period | undefined;

  constructor(model: SystemModel, edges: readonly Edge[], attributes: readonly AttributeValue[] = []) {
    this.model = model;
    this.#firstOrigin = { revision: 1, addedAt: formatInstant(Date.now()), addedBy: '' };
    this.#state.apply({ add: edges, remove: [], removeEntities: [], set: attributes });
  }

  commit(change: GraphChange, instant: number, note?: string): void {
    this.#state.apply(change);
    this.#period = undefined;
    const origin = { revision: ++this.revision, addedAt: formatInstant(instant), addedBy: '', note };
    for (const edge of change.add) this.#origins.set(edge, origin);
  }

  /** The write that added one of a view's edges. */
  originOf(edge: Edge): Origin {
    return this.#origins.get(edge) ?? this.#firstOrigin;
  }

  at(instant: number): View {
    if (!this.#period || instant < this.#period.from || instant >= this.#period.until) {
      this.#period = this.#periodAround(instant);
    }
    const { graph, edges, attributes } = this.#period;
    return {
      judge: (test) => test(instant),
      revision: this.revision,
      instant,
      edges,
      known: (list) => graph.known(list),
      expired: (list) => graph.expired(list),
      load: (lists) => graph.load(lists),
      entitiesOf: (type) => {
        const known = [...edges.flatMap(({ from, to }) => [from, to]), ...attributes.map(({ entity }) => entity)];
        return [...new Set(known)].filter((entity) => typeOf(entity) === type);
      },
    };
  }

  #periodAround(instant: number): Period {
    let [from, until] = [-Infinity, Infinity];
    const edges: Edge[] = [];
    for (const edge of this.#state.edges()) {
      const expires = expiryOf(edge) ?? Infinity;
      if (isLive(expires, instant)) {
        edges.push(edge);
        until = Math.min(until, expires);
      } else from = Math.max(from, expires);
    }
    const attributes = [...this.#state.attributes()];
    const graph = new MemoryGraph(this.model, this.#state.edges(), instant, attributes);
    return { from, until, edges, attributes, graph };
  }
}
