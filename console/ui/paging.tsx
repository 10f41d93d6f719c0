import type { ComponentChildren, VNode } from 'preact';
import { type Inputs, useEffect, useMemo, useReducer } from 'preact/hooks';
import type { Listing } from '../../lib/client/index.ts';
import { ErrorNotice } from './error-notice.tsx';
import { Loading } from './notice.tsx';
import { Pager } from './pager.ts';

export function useRedraw(): () => void {
  const [, redraw] = useReducer<number, void>((count) => count + 1, 0);
  return redraw;
}

export function usePager<Item, Facts>(
  list: (signal: AbortSignal) => Listing<Item, Facts>,
  inputs: Inputs,
): Pager<Item, Facts> {
  const redraw = useRedraw();
  const pager = useMemo(() => new Pager(list, redraw), inputs);
  useEffect(() => () => pager.stop(), [pager]);
  return pager;
}

interface Props<Item, Facts> {
  readonly pager: Pager<Item, Facts>;
  /** In the plural. */
  readonly what: string;
  /** What to say when the whole listing is empty. */
  readonly children?: ComponentChildren;
}

/** What follows the items: an error, a way to more, or word that there are none. */
export function PageEnd<Item, Facts>({ pager, what, children }: Props<Item, Facts>): VNode | null {
  if (pager.error)
    return <ErrorNotice error={pager.error} title={`Could not load ${what}`} retry={() => pager.more()} />;
  if (pager.isWhole) return pager.items.length === 0 ? <div>{children}</div> : null;
  if (pager.pages.length === 0) return <Loading what={what} />;
  return (
    <div class="row">
      {pager.items.length === 0 && <span class="muted">None so far, but there is more to look through.</span>}
      <button type="button" class="small" aria-busy={pager.loading} onClick={() => pager.more()}>
        {pager.items.length === 0 ? 'Keep looking' : 'Show more'}
        <span class="unseen"> {what}</span>
      </button>
    </div>
  );
}
