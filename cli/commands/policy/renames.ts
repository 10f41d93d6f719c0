import type { StoreClient } from '../../../lib/client/store-client.ts';
import type { Published } from '../../../lib/contract/answers.ts';
import type { Rename } from '../../../lib/model/edge.ts';
import { following } from '../../../lib/model/policy.ts';
import { renamesBetween } from '../../../lib/model/relation-labels.ts';
import type { ValidPolicy } from '../../../lib/policy-file/check-policy.ts';
import { drawRename } from '../../edge-text.ts';

/** As in the change feed, there is no list where there is no rename. */
type Renames = readonly Rename[] | undefined;

export function renamesInDraft(inForce: ValidPolicy, draft: ValidPolicy): Renames {
  const current = inForce.policy.model;
  const renamed = renamesBetween(current, following(draft, current).policy.model);
  return renamed.length > 0 ? renamed : undefined;
}

/** The publish has succeeded, so a failure to read its commit is no error. */
export async function withRenames(store: StoreClient, published: Published): Promise<Published & { renamed: Renames }> {
  const commits = store.changes(published.revision - 1, { pageSize: 1 });
  const [commit] = (await commits.page().catch(() => undefined))?.items ?? [];
  return { ...published, renamed: commit?.kind === 'publish' ? commit.renamed : undefined };
}

export function describeRenames(lead: string, renamed: Renames = []): string[] {
  return renamed.map((rename) => `${lead} ${drawRename(rename)}.`);
}
