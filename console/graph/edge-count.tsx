import type { VNode } from 'preact';
import { useEffect, useMemo } from 'preact/hooks';
import { LIMITS } from '../../lib/base/limits.ts';
import type { EdgeFilter } from '../../lib/client/types.ts';
import type { Edge } from '../../lib/model/edge.ts';
import { useStore } from '../shell/contexts.ts';
import { describeError } from '../ui/error-notice.tsx';
import { useRedraw } from '../ui/paging.tsx';
import { EdgeCounter } from './edge-counter.ts';

const PAGES_UNASKED = 12;

interface Props {
  readonly filters: readonly EdgeFilter[];
  /** Whether an edge that a later filter finds has been found by the first. */
  isRepeat?(edge: Edge): boolean;
}

/** How many edges fit the filters, as part of a sentence. Past a few pages, it goes on only when asked. */
export function EdgeCount({ filters, isRepeat }: Props): VNode {
  const { store } = useStore();
  const redraw = useRedraw();
  const counter = useMemo(() => {
    const listings = filters.map((filter, index) => ({
      listing: store.edges(filter, { pageSize: LIMITS.pageSize }),
      isCounted: index > 0 ? isRepeat : undefined,
    }));
    const made = new EdgeCounter(listings, redraw);
    void made.read(PAGES_UNASKED);
    return made;
  }, [JSON.stringify(filters)]);
  useEffect(() => () => counter.pause(), [counter]);
  const { text, isWhole, isCounting, error } = counter;
  return (
    <span class="count">
      <strong role="status">{text}</strong>
      {!isWhole && (
        <>
          {' ('}
          {isCounting && 'still counting: '}
          {error !== undefined && `the count failed. ${describeError(error)} `}
          <button type="button" class="link" onClick={() => (isCounting ? counter.pause() : counter.read(Infinity))}>
            {isCounting ? 'stop' : 'count them all'}
          </button>
          {')'}
        </>
      )}
    </span>
  );
}
