import { SearchX } from 'lucide-preact';
import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { useStore } from '../shell/contexts.ts';
import { ErrorNotice } from '../ui/error-notice.tsx';
import { Empty, Loading } from '../ui/notice.tsx';
import { useLoaded } from '../ui/use-loaded.ts';
import { ChangeItem } from './change-item.tsx';
import { fateOf, idleRemovals } from './edge-fate.ts';
import { EdgeState } from './edge-state.tsx';
import { edgeSieve, settled } from './edge-trace.ts';
import { type Filters, isWithin } from './filters.ts';
import { type PresentEdge, presentEdge } from './present-edge.ts';
import { SearchEnd, useChangeSearch } from './search-end.tsx';

export function EdgeHistory({ filters }: { filters: Filters }): VNode {
  const { store } = useStore();
  const { from, relation, to } = filters;
  const { value, error, reload } = useLoaded((signal) => presentEdge(store, { from, relation, to }, signal), []);
  if (error) return <ErrorNotice error={error} title="Could not read the edge" retry={reload} />;
  return value ? <Events present={value} filters={filters} /> : <Loading what="the edge" />;
}

function Events({ present, filters }: { present: PresentEdge; filters: Filters }): VNode {
  const { store, policy, link } = useStore();
  // The period only chooses what is listed: renames, and the edge's fate, may lie outside it.
  const search = useChangeSearch((signal) => [
    store.changes({ order: 'newest', entity: filters.from, neighbour: filters.to }, { signal }),
    edgeSieve(store, present, signal),
  ]);
  const { wanted, isWhole } = search;
  const found = settled(search.found);
  const shown = found.slice(0, wanted).filter(({ change }) => isWithin(change.at, filters));
  const idle = idleRemovals(found, isWhole);
  const renaming = found.find(({ otherRelation }) => otherRelation);
  // An old change, or an old link, has a name that the policy no longer declares. That can only mean the renamed one.
  useEffect(() => {
    const [relation, declared] = [renaming?.otherRelation, policy?.model.relations];
    if (relation && declared?.has(relation) && !declared.has(present.asked.relation))
      location.replace(link('changes', { ...filters, relation }));
  }, [renaming]);
  const hasPeriod = filters.since || filters.until;
  return (
    <>
      <EdgeState present={present} fate={fateOf(found, isWhole)} renaming={renaming} />
      <section class="card flush" aria-label="Changes">
        <ol class="changes">
          {shown.map(({ change, isDoubtful }) => (
            <ChangeItem key={change.revision} change={change} isOfOneEdge>
              {idle.has(change.revision) && <p class="muted">The edge did not exist then.</p>}
              {isDoubtful && (
                <p class="muted">
                  This is the same edge only if the relation is symmetric. Telling that needs the role audit.
                </p>
              )}
            </ChangeItem>
          ))}
        </ol>
        <SearchEnd search={search} isEmpty={shown.length === 0}>
          <Empty icon={SearchX} title={hasPeriod ? 'No changes in this period' : 'No changes'}>
            <p>
              {hasPeriod
                ? 'Widen the times, or clear them.'
                : 'Both ends and the relation must match exactly. Check the direction too.'}
            </p>
          </Empty>
        </SearchEnd>
      </section>
    </>
  );
}
