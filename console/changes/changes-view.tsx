import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { pick } from '../shell/place.ts';
import { useFiltering } from '../ui/filtering.tsx';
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
  const filters = pick(parameters, FILTERS);
  const scope = scopeOf(filters);
  const { address, reading, controls, apply } = useFiltering('changes', filtersOf(scope, filters));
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
        <div class="row end">{controls}</div>
      </div>
      <ChangeFilterForm applied={filters} onApply={apply} />
      {Object.keys(problemsOf(scope, filters)).length === 0 && <Part key={reading} filters={filters} />}
    </div>
  );
}
