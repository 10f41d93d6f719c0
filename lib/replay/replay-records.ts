import type { CallOptions } from '../client/call-options.ts';
import type { StoreClient } from '../client/store-client.ts';
import type { AuditRecord } from '../contract/answers.ts';
import { applyChange, changesBetween, explainDeletion } from '../edge-files/transfer/store-log.ts';
import { DEFAULT_READ_LIMITS } from '../engine/budget.ts';
import { explainRequest } from '../engine/explaining/explanation.ts';
import { bearsOut } from '../engine/explaining/recorded-reasons.ts';
import { MemoryGraph } from '../engine/memory-graph.ts';
import type { Explanation } from '../model/explanation.ts';
import { GraphState } from '../model/graph-state.ts';
import { requireValidPolicy } from '../policy-file/check-policy.ts';

export interface Replayed {
  readonly recorded: AuditRecord;
  readonly replayed: Explanation;
  readonly same: boolean;
}

export interface Replay {
  /** When the requests were judged, in milliseconds since the epoch. */
  readonly instant: number;
  readonly decisions: readonly Replayed[];
}

interface ReplayOptions extends Pick<CallOptions, 'signal'> {
  /** Counts the commits after the store's first. */
  onProgress(read: number, total: number): void;
}

/** Decides requests again, on the store as it was then. The records share one audit id, and so one revision. */
export async function replayRecords(
  store: StoreClient,
  records: readonly [AuditRecord, ...AuditRecord[]],
  options: ReplayOptions,
): Promise<Replay> {
  const [{ revision, policyVersion, at }] = records;
  const { text } = await store.policy(policyVersion, { signal: options.signal });
  const { policy } = requireValidPolicy(text, { isPublished: true });
  const { state, committedAt } = await graphAt(store, revision, options).catch(explainDeletion);
  // A record may be dated before its revision's commit. The graph never stood like that, so the commit's time counts.
  const instant = Math.max(Date.parse(at), committedAt);
  const graph = new MemoryGraph(policy.model, state.edges(), instant, state.attributes());
  const decisions: Replayed[] = [];
  const bounds = { limits: DEFAULT_READ_LIMITS };
  for (const recorded of records) {
    const replayed = await explainRequest(policy, graph, recorded, bounds);
    decisions.push({ recorded, replayed, same: await bearsOut(policy, graph, recorded, replayed, bounds) });
  }
  return { instant, decisions };
}

/** The graph from the log alone, which is never changed, and so still says what the index has long forgotten. */
async function graphAt(
  store: StoreClient,
  revision: number,
  { signal, onProgress }: ReplayOptions,
): Promise<{ state: GraphState; committedAt: number }> {
  const state = new GraphState();
  let committedAt = 0;
  let first: number | undefined;
  for await (const change of changesBetween(store, 0, revision, { signal })) {
    applyChange(state, change);
    first ??= change.revision;
    committedAt = Date.parse(change.at);
    onProgress(change.revision - first, revision - first);
  }
  return { state, committedAt };
}
