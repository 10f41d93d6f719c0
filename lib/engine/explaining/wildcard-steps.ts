import { canonicalJson } from '../../base/canonical-json.ts';
import { type AccessRequest, contextEdges } from '../../model/access-request.ts';
import { typeOf, wholeTypeOf } from '../../model/entity.ts';
import type { Explanation, NearMiss, WalkedEdge } from '../../model/explanation.ts';
import type { SystemModel } from '../../model/system-model.ts';
import { distinctLists, type Graph, type ListRef } from '../graph.ts';
import { MemoryGraph } from '../memory-graph.ts';
import { unexpiredIn } from '../request-graph.ts';

/** A search takes a wildcard edge for the subject's own. Someone who wants to take that access away has to know better. */
export async function withWildcardsMarked(
  explanation: Explanation,
  model: SystemModel,
  graph: Graph,
  request: AccessRequest,
): Promise<Explanation> {
  if (!model.hasWildcards) return explanation;
  const { subject } = request;
  const probeFor = ({ from, relation, to }: WalkedEdge): ListRef | undefined =>
    from === subject && model.hasWildcard(typeOf(subject), relation)
      ? { entity: wholeTypeOf(subject), relation, direction: 'out', neighbour: to }
      : undefined;
  const unread: ListRef[] = [];
  withEachEdge(explanation, (edge) => {
    const probe = probeFor(edge);
    if (probe && !graph.known(probe)) unread.push(probe);
    return edge;
  });
  if (unread.length > 0) await graph.load(distinctLists(unread));
  const inContext = new MemoryGraph(model, unexpiredIn(graph, contextEdges(request, model)), -Infinity);
  return withEachEdge(explanation, (edge) => {
    const probe = probeFor(edge);
    const isWildcard = [graph, inContext].some((source) => {
      const { members = [], payloads } = (probe && source.known(probe)) ?? {};
      const condition = JSON.parse(payloads?.at(0) ?? 'null');
      return members.length > 0 && canonicalJson(condition) === canonicalJson(edge.condition ?? null);
    });
    return isWildcard ? { ...edge, wildcard: true } : edge;
  });
}

function withEachEdge(explanation: Explanation, change: (edge: WalkedEdge) => WalkedEdge): Explanation {
  const inMiss = (miss: NearMiss): NearMiss => {
    if (miss.cause === 'excluded') return { ...miss, witness: miss.witness.map(change) };
    if (!('walked' in miss)) return miss;
    const walked = miss.walked.map(change);
    if (miss.cause === 'edge-condition-false') return { ...miss, walked, edge: change(miss.edge) };
    if (miss.cause !== 'gate-closed' || !('witness' in miss.because)) return { ...miss, walked };
    return { ...miss, walked, because: { ...miss.because, witness: miss.because.witness.map(change) } };
  };
  return {
    ...explanation,
    matches: explanation.matches.map((match) => ({
      ...match,
      witness: match.witness.map(change),
      ...(match.moreWitnesses && { moreWitnesses: match.moreWitnesses.map((walk) => walk.map(change)) }),
    })),
    nearMisses: explanation.nearMisses.map(inMiss),
  };
}
