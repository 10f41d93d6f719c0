import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { formatCount } from '../../lib/base/text.ts';

const AT_FIRST = 8;
const MORE = 100;

interface Props<Item> {
  readonly items: readonly Item[];
  readonly class: string;
  readonly label: string;
  /** Gives an `li`. */
  children(item: Item, index: number): VNode;
}

/** The first few of a list, so that what follows it stays in reach. */
export function LongList<Item>({ items, class: className, label, children }: Props<Item>): VNode {
  const [most, setMost] = useState(AT_FIRST);
  const list = useRef<HTMLUListElement>(null);
  // The button that had the focus goes with the last of the items.
  useLayoutEffect(() => {
    if (most > AT_FIRST && most >= items.length) list.current?.focus({ preventScroll: true });
  }, [most]);
  return (
    <>
      <ul ref={list} class={className} aria-label={label} tabIndex={-1}>
        {items.slice(0, most).map(children)}
      </ul>
      {items.length > most && (
        <div class="row">
          <span class="muted">
            Showing {formatCount(most)} of {formatCount(items.length)}.
          </span>
          <button type="button" class="small" onClick={() => setMost(most + MORE)}>
            Show more<span class="unseen"> {label.toLowerCase()}</span>
          </button>
        </div>
      )}
    </>
  );
}
