import { appendTo, entryOf } from '../../../lib/base/collections.ts';
import type { EdgeFilter, StoreClient } from '../../../lib/client/index.ts';
import { type AccessRequest, contextEdges } from '../../../lib/model/access-request.ts';
import { type Edge, fitsPattern } from '../../../lib/model/edge.ts';
import { type Entity, isWildcard, typeOf, wholeTypeOf } from '../../../lib/model/entity.ts';
import type { GateAt } from '../../../lib/model/explanation.ts';
import type { Automaton, Transition } from '../../../lib/model/paths/automaton.ts';
import type { SystemModel } from '../../../lib/model/system-model.ts';

/** The edges of some walks, and the gates that they come to. */
export interface Walks {
  readonly edges: Edge[];
  readonly gates: GateAt[];
}

interface Stop {
  readonly entity: Entity;
  readonly state: number;
  readonly waysIn: { readonly from: Stop; readonly edge?: Edge; readonly gate?: string }[];
}

const EDGES_PER_LIST = 50;
const READS_PER_SEARCH = 60;
const MOST_READS = 400;
const MOST_ENDS = 10;

/**
 * Finds the walks in a store that spell a path, as if every gate were open and every condition true. An explanation
 * shows neither what opened a gate nor what lies beyond an obstacle. Its reads are bounded, so it may miss some.
 */
export class StoreWalks {
  readonly #store: Pick<StoreClient, 'edges'>;
  readonly #model: SystemModel;
  readonly #request: AccessRequest;
  readonly #lists = new Map<string, Promise<Edge[]>>();

  constructor(store: Pick<StoreClient, 'edges'>, model: SystemModel, request: AccessRequest) {
    this.#store = store;
    this.#model = model;
    this.#request = request;
  }

  /** Without `to`, the walks may end anywhere. */
  async along(automaton: Automaton, from: Entity, to?: Entity): Promise<Walks> {
    const ends = await this.#search(automaton, from, to);
    // A graph that is too wide from one end is often narrow from the other.
    const stops = new Set(ends.length > 0 || !to ? ends : await this.#search(backwards(automaton), to, from));
    const walks: Walks = { edges: [], gates: [] };
    for (const { entity, waysIn } of stops) {
      for (const { from: earlier, edge, gate } of waysIn) {
        stops.add(earlier);
        if (edge) walks.edges.push(edge);
        if (gate) walks.gates.push({ gate, at: entity });
      }
    }
    return walks;
  }

  /** The first edges that fit. */
  some(filter: EdgeFilter): Promise<Edge[]> {
    return entryOf(this.#lists, JSON.stringify(filter), async () => {
      const edges: Edge[] = [];
      for await (const edge of this.#store.edges(filter, { pageSize: EDGES_PER_LIST }))
        if (edges.push(edge) === EDGES_PER_LIST) break;
      return edges;
    });
  }

  async #search({ start, accept, transitionsFrom }: Automaton, from: Entity, to: Entity | undefined): Promise<Stop[]> {
    const stops = new Map<string, Stop>();
    const reach = (entity: Entity, state: number): Stop =>
      entryOf(stops, `${state} ${entity}`, () => ({ entity, state, waysIn: [] }));
    const mostReads = Math.min(MOST_READS, this.#lists.size + READS_PER_SEARCH);
    reach(from, start);
    for (const stop of stops.values()) {
      for (const { to: state, edge: step, gate } of transitionsFrom.get(stop.state) ?? []) {
        const failsTypeTest = gate !== undefined && this.#model.types.has(gate) && gate !== typeOf(stop.entity);
        if (!step && !failsTypeTest) reach(stop.entity, state).waysIn.push({ from: stop, gate });
        if (!step || this.#lists.size >= mostReads) continue;
        for (const [edge, far] of await this.#steps(stop.entity, step, to))
          reach(far, state).waysIn.push({ from: stop, edge });
      }
    }
    const ends = [...stops.values()].filter(({ entity, state }) => state === accept && entity === (to ?? entity));
    return ends.slice(0, MOST_ENDS);
  }

  async #steps(entity: Entity, step: Required<Transition>['edge'], goal?: Entity): Promise<[Edge, Entity][]> {
    const { relation } = step;
    const { subject } = this.#request;
    const direction = this.#model.direction(relation, step.reversed);
    if (this.#model.neighbourTypes(typeOf(entity), relation, direction).size === 0) return [];
    const edges: Edge[] = [];
    const names = entity === subject && direction !== 'in' ? [entity, wholeTypeOf(entity)] : [entity];
    for (const near of { out: ['from'], in: ['to'], both: ['from', 'to'] }[direction]) {
      for (const name of near === 'from' ? names : [entity]) {
        const filter = { relation, [near]: name };
        const listed = await this.some(filter);
        edges.push(...listed, ...contextEdges(this.#request, this.#model).filter((edge) => fitsPattern(edge, filter)));
        if (goal && listed.length === EDGES_PER_LIST)
          edges.push(...(await this.some({ ...filter, [near === 'from' ? 'to' : 'from']: goal })));
      }
    }
    return edges.flatMap((edge): [Edge, Entity][] => {
      // A wildcard stands for the subject, and for no one else.
      const from = edge.from === wholeTypeOf(subject) ? subject : edge.from;
      return isWildcard(from) ? [] : [[edge, from === entity ? edge.to : from]];
    });
  }
}

function backwards({ start, accept, size, transitionsFrom }: Automaton): Automaton {
  const turned = new Map<number, Transition[]>();
  for (const { from, to, edge, gate } of [...transitionsFrom.values()].flat())
    appendTo(turned, to, { from: to, to: from, gate, edge: edge && { ...edge, reversed: !edge.reversed } });
  return { start: accept, accept: start, size, transitionsFrom: turned };
}
