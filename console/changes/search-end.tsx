import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useMemo } from 'preact/hooks';
import { ErrorNotice } from '../ui/error-notice.tsx';
import { Time } from '../ui/labels.tsx';
import { useRedraw } from '../ui/paging.tsx';
import { ChangeSearch, type Feed, type Sieve } from './change-search.ts';

/** One search, for as long as the component is shown. */
export function useChangeSearch<Found>(
  begin: (signal: AbortSignal) => readonly [Feed, Sieve<Found>],
): ChangeSearch<Found> {
  const redraw = useRedraw();
  const controller = useMemo(() => new AbortController(), []);
  const search = useMemo(() => new ChangeSearch(...begin(controller.signal), redraw), []);
  useEffect(() => {
    void search.run();
    return () => controller.abort();
  }, []);
  return search;
}

interface Props {
  readonly search: ChangeSearch<unknown>;
  readonly isEmpty: boolean;
  /** What to say when the whole log had nothing to show. */
  readonly children: ComponentChildren;
}

/** What follows the changes: how far back the search has got and a way to go on, or word that it has ended. */
export function SearchEnd({ search, isEmpty, children }: Props): VNode {
  const { found, wanted, reached, isWhole, error } = search;
  const hasEnded = isWhole && found.length <= wanted;
  if (hasEnded && isEmpty) return <div>{children}</div>;
  if (hasEnded) return <p class="search-end muted">That is all of them.</p>;
  const isBusy = search.isSearching;
  const isFull = found.length >= wanted;
  return (
    <div class="search-end stack">
      {error !== undefined && (
        <ErrorNotice error={error} title="Could not read the changes" retry={() => search.more()} />
      )}
      <div class="row">
        {error === undefined && (
          <button type="button" class="small" onClick={() => (isBusy ? search.stop() : search.more())}>
            {isBusy ? 'Stop' : isFull ? 'Show older changes' : 'Keep looking'}
          </button>
        )}
        <p class={isBusy ? 'loading' : 'muted'} role="status">
          {reached && !isFull ? (
            <span>
              {isEmpty && 'None so far. '}Searched back to <Time at={reached.at} />, revision {reached.revision}.
              {!isBusy && ' Older changes have not been read.'}
            </span>
          ) : (
            isBusy && 'Reading the changes…'
          )}
        </p>
      </div>
    </div>
  );
}
