import { RefreshCw } from 'lucide-preact';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useStore } from '../shell/contexts.ts';
import { go, type Parameters, type View } from '../shell/place.ts';

interface Filtering {
  readonly address: string;
  /** It changes whenever the list has to be read afresh. */
  readonly reading: string;
  /** To clear the filters, and to refresh. */
  readonly controls: VNode;
  /** The same filters again refresh the list. */
  apply(filters: Parameters): void;
}

/** For a view that is a list, with its filters in the address. */
export function useFiltering(view: View, filters: Parameters): Filtering {
  const { link } = useStore();
  const address = link(view, filters);
  const [refreshes, setRefreshes] = useState(0);
  const refresh = (): void => setRefreshes(refreshes + 1);
  return {
    address,
    reading: `${address} ${refreshes}`,
    controls: (
      <>
        {address !== link(view) && (
          <a class="button" href={link(view)}>
            Clear the filters
          </a>
        )}
        <button type="button" onClick={refresh}>
          <RefreshCw />
          Refresh
        </button>
      </>
    ),
    apply: (next) => (link(view, next) === address ? refresh() : go(link(view, next))),
  };
}
