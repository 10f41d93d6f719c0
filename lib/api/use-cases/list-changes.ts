import { formatInstant } from '../../base/instant.ts';
import { Refusal } from '../../base/refusal.ts';
import { CHANGES_QUERY } from '../../contract/queries.ts';
import { count } from '../../contract/validation.ts';
import { type Commit, deletedThrough } from '../../store/log/commit.ts';
import { readHistory } from '../../store/log/history.ts';
import { changeOf } from '../../store/log/stored-change.ts';
import type { Stores } from '../../store/stores.ts';
import { type ApiRequest, type ApiResponse, json } from '../http.ts';
import { PageTokens, secretOf } from '../paging.ts';
import { validateQuery } from '../request-input.ts';

export async function listChanges({ log }: Stores, request: ApiRequest): Promise<ApiResponse> {
  const { store, call } = request;
  const { after, entity, neighbour, since, until, order, limit, token } = validateQuery(request, CHANGES_QUERY);
  if (neighbour !== undefined && entity === undefined)
    throw new Refusal('invalid_request', '"neighbour" needs "entity"', { at: 'neighbour' });
  const isNewestFirst = order === 'newest';
  const asked = ['changes', store, entity, since, until, order, ...(neighbour === undefined ? [] : [neighbour])];
  const tokens = new PageTokens(secretOf(log, request), asked, count);
  const start = await tokens.decode(token);
  const head = await log.existingHead(store);
  requireOwnRevision(after, head);
  const [first, last] = [Math.max(after, deletedThrough(head)) + 1, head.revision];
  const question = { first, last, isNewestFirst, entity, neighbour, since, until };
  const { commits, next, reached } = await readHistory(log, store, question, { start, limit }, call);
  const readThrough = isNewestFirst || next === undefined ? last : next - 1;
  // A follower passes this as `after`, so it must not lie beyond a commit that was left out for being too late.
  const revision = until === undefined || isNewestFirst ? readThrough : (commits.at(-1)?.revision ?? first - 1);
  return json({
    changes: commits.map(describeCommit),
    revision,
    next: await tokens.encode(next, head.policy),
    reached: reached && { revision: reached.revision, at: formatInstant(reached.at) },
  });
}

/** Whoever follows the feed has to learn that the store is another one, or would keep the old one's edges. */
function requireOwnRevision(after: number, head: Commit): void {
  const isOfDeletedStore = after > 0 && after < deletedThrough(head);
  if (after <= head.revision && !isOfDeletedStore) return;
  const why = isOfDeletedStore ? 'it belonged to a store that has been deleted' : `the store is at ${head.revision}`;
  throw new Refusal('unknown_revision', `revision ${after} does not exist: ${why}`, { at: 'after' });
}

function describeCommit(commit: Commit): Record<string, unknown> {
  const { revision, caller, policy, publishedText, renamed, note, guard } = commit;
  const common = { revision, at: formatInstant(commit.at), caller, policyVersion: policy.version };
  if (publishedText) return { kind: 'publish', ...common, renamed };
  return { kind: 'write', ...common, ...changeOf(commit), note, guard };
}
