import { SearchX } from 'lucide-preact';
import type { VNode } from 'preact';
import type { Change, StoreClient } from '../../lib/client/index.ts';
import { changesBetween, explainDeletion } from '../../lib/edge-files/transfer/store-log.ts';
import { useStore } from '../shell/contexts.ts';
import { ErrorNotice } from '../ui/error-notice.tsx';
import { Empty, Loading } from '../ui/notice.tsx';
import { useLoaded } from '../ui/use-loaded.ts';
import { ChangeItem } from './change-item.tsx';
import type { Filters } from './filters.ts';

const ON_EACH_SIDE = 5;

interface Stretch {
  /** The store's own revisions. One that was made again does not start at 1. */
  readonly first: number;
  readonly last: number;
  /** Newest first. There are none if the revision is not the store's. */
  readonly changes: readonly Change[];
}

/** One commit, marked, among its neighbours. */
export function AroundRevision({ filters }: { filters: Filters }): VNode {
  const { store, link } = useStore();
  const revision = Number(filters.revision);
  const { value, error, reload } = useLoaded((signal) => stretchAround(store, revision, signal), []);
  if (error) return <ErrorNotice error={error} title="Could not read the changes" retry={reload} />;
  if (!value) return <Loading what="the changes" />;
  const { first, last, changes } = value;
  const [newer, older] = [revision + ON_EACH_SIDE + 1, revision - ON_EACH_SIDE - 1];
  if (changes.length === 0) {
    return (
      <div class="card">
        <Empty icon={SearchX} title={`This store has no revision ${revision}`}>
          <p>
            Its revisions go from {first} to {last}.
          </p>
        </Empty>
      </div>
    );
  }
  return (
    <section class="card flush" aria-label="Changes">
      {newer <= last && (
        <p class="search-end">
          <a href={link('changes', { revision: newer })}>Newer changes</a>
        </p>
      )}
      <ol class="changes">
        {changes.map((change) => (
          <ChangeItem key={change.revision} change={change} isMarked={change.revision === revision} />
        ))}
      </ol>
      {older >= first && (
        <p class="search-end">
          <a href={link('changes', { revision: older })}>Older changes</a>
        </p>
      )}
    </section>
  );
}

async function stretchAround(store: StoreClient, revision: number, signal: AbortSignal): Promise<Stretch> {
  const [{ items }, { revision: last }] = await Promise.all([
    store.changes(0, { pageSize: 1, signal }).page(),
    store.state({ signal }),
  ]);
  const first = items[0]?.revision ?? 1;
  const changes: Change[] = [];
  if (revision < first || revision > last) return { first, last, changes };
  const [after, through] = [Math.max(revision - ON_EACH_SIDE, first) - 1, Math.min(revision + ON_EACH_SIDE, last)];
  try {
    for await (const change of changesBetween(store, after, through, { signal })) changes.unshift(change);
  } catch (error) {
    explainDeletion(error);
  }
  return { first, last, changes };
}
