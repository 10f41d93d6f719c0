import { SearchX } from 'lucide-preact';
import type { VNode } from 'preact';
import type { Change, Entity } from '../../lib/client/index.ts';
import { isWildcard, typeOf, wholeTypeOf } from '../../lib/model/entity.ts';
import { useStore } from '../shell/contexts.ts';
import { EntityLabel } from '../ui/labels.tsx';
import { Empty } from '../ui/notice.tsx';
import { ChangeItem } from './change-item.tsx';
import { CHANGES_AT_ONCE } from './change-search.ts';
import type { Filters } from './filters.ts';
import { SearchEnd, useChangeSearch } from './search-end.tsx';

/** Every commit of a period, or the parts that name one entity. */
export function StoreHistory({ filters: { entity, since, until } }: { filters: Filters }): VNode {
  const { store } = useStore();
  const search = useChangeSearch<Change>((signal) => [
    store.changes(
      { order: 'newest', entity: entity || undefined, since: since || undefined, until: until || undefined },
      { pageSize: CHANGES_AT_ONCE, signal },
    ),
    (changes) => changes,
  ]);
  const shown = search.found.slice(0, search.wanted);
  return (
    <>
      {entity && <EntityHeading entity={entity} />}
      <section class="card flush" aria-label="Changes">
        <ol class="changes">
          {shown.map((change) => (
            <ChangeItem key={change.revision} change={change} />
          ))}
        </ol>
        <SearchEnd search={search} isEmpty={shown.length === 0}>
          <Empty icon={SearchX} title={since || until ? 'No changes in this period' : 'No changes'}>
            <p>
              {entity && 'The entity must match exactly, as type:id. '}
              {(since || until) && 'Widen the times, or clear the filters.'}
            </p>
          </Empty>
        </SearchEnd>
      </section>
    </>
  );
}

function EntityHeading({ entity }: { entity: Entity }): VNode {
  const { link, policy } = useStore();
  const mayHaveWildcard = [...(policy?.model.relations.keys() ?? [])].some((relation) =>
    policy?.model.hasWildcard(typeOf(entity), relation),
  );
  return (
    <div class="card history-of">
      <h2 class="phrase">
        Writes that name <EntityLabel entity={entity} />
      </h2>
      <p class="muted">
        An edge also goes when it expires, or when the entity at its other end is removed or has its edges removed in
        bulk. Those are not listed here, nor are renames. Open an edge's own history to see them.
        {!isWildcard(entity) && (mayHaveWildcard || !policy) && (
          <>
            {' '}
            What is granted to the whole type is under{' '}
            <EntityLabel entity={wholeTypeOf(entity)} href={link('changes', { entity: wholeTypeOf(entity) })} />.
          </>
        )}
      </p>
    </div>
  );
}
