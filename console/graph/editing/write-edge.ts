import { hasCode } from '../../../lib/client/errors.ts';
import type { StoreClient } from '../../../lib/client/index.ts';
import { type Edge, endsOf } from '../../../lib/model/edge.ts';
import { hasSameTerms } from './edge-form.ts';

export async function findEdge(store: StoreClient, edge: Edge, signal?: AbortSignal): Promise<Edge | undefined> {
  return (await store.edges(endsOf(edge), { signal }).toArray())[0];
}

/**
 * Writes the edge if the store has it as `shown`, or lacks it if that is absent. If not, it gives what the store has.
 * The service can hold a write to whether the edge exists, but not to its terms, so those are read just before.
 */
export async function writeOver(
  store: StoreClient,
  shown: Edge | undefined,
  edge: Edge,
  note: string,
): Promise<{ readonly instead: Edge | undefined } | undefined> {
  const latest = await findEdge(store, edge);
  if (!hasSameTerms(latest, shown)) return { instead: latest };
  try {
    const require = { [shown ? 'present' : 'absent']: [endsOf(edge)] };
    await store.write({ add: [edge], require, note: note || undefined });
    return undefined;
  } catch (error) {
    if (!hasCode(error, 'precondition_failed')) throw error;
    return { instead: await findEdge(store, edge) };
  }
}
