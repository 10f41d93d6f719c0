import { entryOf } from '../../base/collections.ts';
import { isRefusal, Refusal, refusalOr } from '../../base/refusal.ts';
import { compareBytes } from '../../base/text.ts';
import type { AccessRequest } from '../../model/access-request.ts';
import { type Edge, edgeKey, expiringAt, inSymmetricOrder } from '../../model/edge.ts';
import type { Policy } from '../../model/policy.ts';
import type { SystemModel } from '../../model/system-model.ts';
import { checkEdge } from '../../model/well-formed.ts';
import { decide } from '../decider.ts';
import { type ExpiredMember, type Graph, type ListRef, listKey, type Neighbours } from '../graph.ts';
import { JoinedList } from '../joined-list.ts';
import type { SearchBounds } from '../lockstep.ts';
import { MemoryGraph } from '../memory-graph.ts';

/** The index keeps an edge for at least this long after it expires. */
const LATELY_MS = 2 * 24 * 60 * 60 * 1000;
const MOST_TRIALS = 100;

/** A graph with some of its expired edges put back. It notes the lists that it is asked for. */
export class RevivedGraph implements Graph {
  readonly #model: SystemModel;
  readonly #graph: Graph;
  readonly #revived: MemoryGraph;
  readonly #asked = new Map<string, { readonly list: ListRef; readonly joined: JoinedList }>();

  constructor(model: SystemModel, graph: Graph, revived: readonly Edge[]) {
    this.#model = model;
    this.#graph = graph;
    this.#revived = new MemoryGraph(model, revived, -Infinity);
  }

  judge: Graph['judge'] = (test) => this.#graph.judge(test);
  load: Graph['load'] = (lists) => this.#graph.load(lists);

  known(list: ListRef): Neighbours | undefined {
    const { joined } = entryOf(this.#asked, listKey(list), () => ({ list, joined: new JoinedList((one) => one) }));
    const [live, revived] = [this.#graph.known(list), this.#revived.known(list)];
    return live && revived.members.length > 0 ? joined.of([live, revived]) : live;
  }

  /** The edges that have lately expired out of those lists. A policy published since then may not permit them all. */
  latelyExpired(): Edge[] {
    return [...this.#asked.values()].flatMap(({ list }) =>
      (this.#graph.expired?.(list) ?? [])
        .filter(({ expires }) => this.judge((instant) => instant - expires < LATELY_MS))
        .map((member) => edgeOf(list, member))
        .filter((edge) => !(refusalOr(() => checkEdge(this.#model, edge, 'edge')) instanceof Refusal)),
    );
  }
}

function edgeOf({ entity, relation, direction }: ListRef, { member, expires, payload }: ExpiredMember): Edge {
  const [from, to] = direction === 'in' ? [member, entity] : [entity, member];
  const edge = expiringAt({ from, relation, to, ...(payload && { condition: JSON.parse(payload) }) }, expires);
  return direction === 'both' ? inSymmetricOrder(edge) : edge;
}

/**
 * For a denial that was decided on `denied`: a few lately expired edges with which the request would be allowed.
 * This is only advice, so there are none when finding them takes too much work.
 */
export async function expiredEdgesBehind(
  denied: RevivedGraph,
  { policy, graph, request }: { readonly policy: Policy; readonly graph: Graph; readonly request: AccessRequest },
  bounds: SearchBounds,
): Promise<Edge[]> {
  let latest = denied;
  let trials = 0;
  const allowsWith = async (edges: readonly Edge[]): Promise<boolean> => {
    if (++trials > MOST_TRIALS || bounds.isShortOfTime?.()) throw new Refusal('budget_exceeded', 'too many trials');
    latest = new RevivedGraph(policy.model, graph, edges);
    try {
      return (await decide(policy, latest, request, bounds, 'needed')).allowed;
    } catch (error) {
      // An edge whose condition has no value is not enough, but others may be.
      if (isRefusal(error, 'condition_failed')) return false;
      throw error;
    }
  };
  try {
    // An edge that is put back can lead the search on to another that has expired.
    const found = new Map<string, Edge>();
    do {
      const before = found.size;
      for (const edge of latest.latelyExpired()) found.set(edgeKey(edge), edge);
      if (found.size === before) return [];
    } while (!(await allowsWith([...found.values()])));
    const inOrder = [...found].sort(([a], [b]) => compareBytes(a, b)).map(([, edge]) => edge);
    return await fewOf(inOrder, allowsWith);
  } catch (error) {
    if (isRefusal(error, 'budget_exceeded') || isRefusal(error, 'deadline_exceeded')) return [];
    throw error;
  }
}

/** All of them are enough, and none is not. The shortest beginning that is enough ends with one that is needed. */
async function fewOf(all: readonly Edge[], isEnough: (edges: readonly Edge[]) => Promise<boolean>): Promise<Edge[]> {
  const needed: Edge[] = [];
  let count = all.length;
  do {
    let tooFew = 0;
    while (count - tooFew > 1) {
      const middle = Math.floor((tooFew + count) / 2);
      if (await isEnough([...all.slice(0, middle), ...needed])) count = middle;
      else tooFew = middle;
    }
    needed.unshift(all[--count] as Edge);
  } while (count > 0 && !(await isEnough(needed)));
  return needed;
}
