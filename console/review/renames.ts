import type { StoreClient } from '../../lib/client/index.ts';
import type { Rename } from '../../lib/model/edge.ts';
import { following } from '../../lib/model/policy.ts';
import { renamesBetween } from '../../lib/model/relation-labels.ts';
import { checkPolicy } from '../../lib/policy-file/check-policy.ts';
import type { Proposal } from '../policy/proposal.ts';

export interface Renaming {
  readonly renames: readonly Rename[];
  /** A preview sees only the text. A rollback also undoes the renames that the two texts no longer show. */
  readonly canPreview: boolean;
}

const VERSIONS_AT_ONCE = 10;

/** Which relations of the policy in force would get another name. */
export async function renamingOf(store: StoreClient, proposal: Proposal, signal: AbortSignal): Promise<Renaming> {
  const { over, text, restores } = proposal;
  const [before, after] = [over.text, text].map((written) => checkPolicy(written, { isPublished: true }));
  if (!before || !after || 'errors' in before || 'errors' in after) return { renames: [], canPreview: true };
  const { model } = before.policy;
  const shown = renamesBetween(model, following(after, model).policy.model);
  if (!restores) return { renames: shown, canPreview: true };

  let names = [...model.relations.keys()].map((name) => ({ from: name, to: name }));
  for await (const renamed of renamesSince(store, restores, signal))
    names = names.flatMap((name) => undo(renamed, name));
  const undone = names.filter(({ from, to }) => from !== to && after.policy.model.relations.has(to));
  const others = shown.filter(({ from, to }) => !undone.some((one) => one.from === from || one.to === to));
  const canPreview = undone.every(({ from, to }) => shown.some((one) => one.from === from && one.to === to));
  return { renames: [...undone, ...others], canPreview };
}

/** Takes `to` one publish further back. A relation that took a name which that publish gave up did not exist yet. */
function undo(renamed: readonly Rename[], name: Rename): Rename[] {
  const earlier = renamed.find(({ to }) => to === name.to)?.from;
  if (earlier !== undefined) return [{ ...name, to: earlier }];
  return renamed.some(({ from }) => from === name.to) ? [] : [name];
}

/** What each publish after a version renamed, newest first. */
async function* renamesSince(
  store: StoreClient,
  version: number,
  signal: AbortSignal,
): AsyncGenerator<readonly Rename[]> {
  for await (const { items } of store.policyVersions({ pageSize: VERSIONS_AT_ONCE, signal }).pages()) {
    const later = items.filter((item) => item.version > version);
    const pages = await Promise.all(
      later.map(({ revision }) => store.changes(revision - 1, { pageSize: 1, signal }).page()),
    );
    for (const change of pages.flatMap((page) => page.items)) if (change.kind === 'publish') yield change.renamed ?? [];
    if (later.length < items.length) return;
  }
}
