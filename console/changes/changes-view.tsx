import { RefreshCw } from 'lucide-preact';
import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { useStore } from '../shell/contexts.ts';
import { go, pick } from '../shell/place.ts';
import { AroundRevision } from './around-revision.tsx';
import { ChangeFilterForm } from './change-filter-form.tsx';
import { EdgeHistory } from './edge-history.tsx';
import { FILTERS, type Filters, filtersOf, problemsOf, type Scope, scopeOf } from './filters.ts';
import { StoreHistory } from './store-history.tsx';

const PARTS: Readonly<Record<Scope, (props: { filters: Filters }) => VNode>> = {
  store: StoreHistory,
  entity: StoreHistory,
  edge: EdgeHistory,
  revision: AroundRevision,
};

export function ChangesView({ parameters }: { parameters: URLSearchParams }): VNode {
  const { link } = useStore();
  const filters = pick(parameters, FILTERS);
  const scope = scopeOf(filters);
  const address = link('changes', filtersOf(scope, filters));
  const [refreshes, setRefreshes] = useState(0);
  const refresh = (): void => setRefreshes(refreshes + 1);
  const apply = (next: Partial<Filters>): void =>
    link('changes', next) === address ? refresh() : go(link('changes', next));
  useEffect(() => {
    // A link in the list leads to another list, and is gone.
    if (document.activeElement !== document.body) return;
    document.querySelector('main')?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [address]);
  const Part = PARTS[scope];
  return (
    <div class="stack">
      <div class="page-head">
        <h1>Changes</h1>
        <p class="muted">Who granted or removed what, newest first.</p>
        <div class="row end">
          {address !== link('changes') && (
            <a class="button" href={link('changes')}>
              Clear the filters
            </a>
          )}
          <button type="button" onClick={refresh}>
            <RefreshCw />
            Refresh
          </button>
        </div>
      </div>
      <ChangeFilterForm applied={filters} onApply={apply} />
      {Object.keys(problemsOf(scope, filters)).length === 0 && (
        <Part key={`${address} ${refreshes}`} filters={filters} />
      )}
    </div>
  );
}
