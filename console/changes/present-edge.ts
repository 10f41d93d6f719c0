import { LIMITS } from '../../lib/base/limits.ts';
import type { DetailedEdge, StoreClient } from '../../lib/client/index.ts';
import { type Edge, inSymmetricOrder } from '../../lib/model/edge.ts';
import { isWildcard, wholeTypeOf } from '../../lib/model/entity.ts';

export interface PresentEdge {
  /** Its ends as they were asked for, and its relation's present name if that is known. */
  readonly asked: Edge;
  readonly revision: number;
  /** Absent if it does not exist, or has expired. */
  readonly edge: DetailedEdge | undefined;
  /** The edge from the whole type, which is another edge, but stands for this entity too. */
  readonly wildcard: Edge | undefined;
  /** What the edge the other way round suggests, for a caller who may not read the policy. */
  readonly seemsSymmetric: boolean | undefined;
}

export async function presentEdge(store: StoreClient, asked: Edge, signal: AbortSignal): Promise<PresentEdge> {
  const { from, to } = asked;
  const find = (edge: Edge): Promise<Lookup> => lookUp(store, edge, signal);
  const [{ edge, revision }, wildcard, reverse] = await Promise.all([
    find(asked),
    isWildcard(from) ? undefined : find({ ...asked, from: wholeTypeOf(from) }),
    mayBeLoggedReversed(asked) ? find({ ...asked, from: to, to: from }) : undefined,
  ]);
  return {
    asked: { ...asked, relation: edge?.relation ?? asked.relation },
    revision,
    edge,
    wildcard: wildcard?.edge,
    seemsSymmetric: edge || reverse?.edge ? edge?.revision === reverse?.edge?.revision : undefined,
  };
}

/** The log spells a symmetric edge in one order, whichever way it was written. */
export function mayBeLoggedReversed(edge: Edge): boolean {
  return !isWildcard(edge.from) && inSymmetricOrder(edge) !== edge;
}

type Lookup = Pick<PresentEdge, 'edge' | 'revision'>;

async function lookUp(store: StoreClient, ends: Edge, signal: AbortSignal): Promise<Lookup> {
  const listing = store.edges({ ...ends, details: true }, { pageSize: LIMITS.pageSize, signal });
  let page = await listing.page();
  while (page.items.length === 0 && page.next !== undefined) page = await listing.page(page.next);
  return { edge: page.items[0], revision: page.revision };
}
