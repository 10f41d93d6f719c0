import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { formatCount } from '../../lib/base/text.ts';
import { edgeKey } from '../../lib/model/edge.ts';
import { ErrorNotice } from '../ui/error-notice.tsx';
import { Loading } from '../ui/notice.tsx';
import { type EdgeList, ROWS_AT_ONCE } from './edge-list.ts';
import { type EdgeActions, EdgeRow } from './edge-row.tsx';

/** After the first, a page holds up to 1,000 edges. */
const PAGES_UNASKED = 6;
const FILTERED_FROM = 10;

interface Props extends EdgeActions {
  onRemoveAll(list: EdgeList): void;
}

/** `children` are what to say when there are no edges. */
export function EdgeLists(props: Props & { lists: readonly EdgeList[]; children: ComponentChildren }): VNode {
  const { lists, children, ...actions } = props;
  const unread = lists.filter(({ pager }) => pager.pages.length === 0);
  const failed = unread.filter(({ pager }) => pager.error);
  const shown = lists.filter(({ edges, pager }) => edges.length > 0 || (pager.pages.length > 0 && !pager.isWhole));
  return (
    <>
      {shown.map((list) => (
        <Edges key={list.key} list={list} {...actions} />
      ))}
      {failed[0] && (
        <ErrorNotice
          error={failed[0].pager.error}
          title="Could not load its edges"
          retry={() => failed.map(({ pager }) => pager.more())}
        />
      )}
      {unread.length > failed.length && <Loading what="edges" />}
      {shown.length + unread.length === 0 && <p class="muted">{children}</p>}
    </>
  );
}

function Edges({ list, onRemoveAll, ...actions }: Props & { list: EdgeList }): VNode {
  const { kind, pager, edges } = list;
  const { relation, end, symmetric } = kind;
  const [filter, setFilter] = useState('');
  const [rows, setRows] = useState(ROWS_AT_ONCE);
  const [mostPages, setMostPages] = useState(PAGES_UNASKED);
  const wanted = list.matching(filter);
  const isReading = !pager.isWhole && pager.error === undefined && pager.pages.length < mostPages;
  useEffect(() => {
    if (isReading) void pager.more();
  });
  const narrow = (text: string): void => {
    setFilter(text);
    setRows(ROWS_AT_ONCE);
    setMostPages(text ? Infinity : PAGES_UNASKED);
  };
  const showMore = (): void => {
    setRows(rows + ROWS_AT_ONCE);
    if (rows + ROWS_AT_ONCE > wanted.length) void pager.more();
  };

  const [arrow, direction] = symmetric ? ['↔', 'both ways'] : end === 'from' ? ['→', 'outgoing'] : ['←', 'incoming'];
  const name = `${relation ?? 'Edges'}, ${direction}`;
  const size = `${pager.isWhole ? '' : 'at least '}${formatCount(edges.length)}`;
  const isCut = wanted.length > rows;
  return (
    <section class="edges" aria-label={name}>
      <div class="edges-head">
        <h3>
          <span aria-hidden="true">{arrow}</span> {relation && <code>{relation}</code>}{' '}
          <small class="muted">
            {direction} · {size}
          </small>
        </h3>
        {(edges.length > 1 || (edges.length > 0 && !pager.isWhole)) && (
          <button type="button" class="link" aria-label={`Remove all: ${name}`} onClick={() => onRemoveAll(list)}>
            Remove all
          </button>
        )}
      </div>
      {(filter || edges.length > FILTERED_FROM || !pager.isWhole) && (
        <input
          type="search"
          aria-label={`Filter ${name}`}
          placeholder="Filter by any part of an id"
          autocapitalize="off"
          spellcheck={false}
          value={filter}
          onInput={(event) => narrow(event.currentTarget.value)}
        />
      )}
      {(filter || isCut || !pager.isWhole) && (
        <p class="extent">
          <span role="status">{describeExtent(list, filter ? wanted.length : undefined, rows)}</span>{' '}
          {!pager.isWhole && pager.error === undefined && (
            <button type="button" class="link" onClick={() => setMostPages(isReading ? 0 : Infinity)}>
              {isReading ? 'Stop' : filter ? 'Search the rest' : 'Count them all'}
            </button>
          )}
        </p>
      )}
      {pager.error !== undefined && (
        <ErrorNotice error={pager.error} title="Could not load the rest" retry={() => pager.more()} />
      )}
      <ul>
        {wanted.slice(0, rows).map((edge) => (
          <EdgeRow key={edgeKey(edge)} list={list} edge={edge} {...actions} />
        ))}
      </ul>
      {(isCut || (!filter && !pager.isWhole)) && (
        <div class="row">
          <button type="button" class="small" onClick={showMore}>
            Show more<span class="unseen"> edges</span>
          </button>
        </div>
      )}
    </section>
  );
}

/** How much of the list is on the screen, and how much of it has been looked at. */
function describeExtent({ edges, pager }: EdgeList, matches: number | undefined, rows: number): string {
  const known = formatCount(edges.length);
  if (matches === undefined)
    return `Showing ${formatCount(Math.min(rows, edges.length))} of ${pager.isWhole ? '' : 'at least '}${known}.`;
  const found = `${matches === 0 ? 'No' : formatCount(matches)} ${matches > 1 ? 'matches' : 'match'}`;
  const among = pager.isWhole ? `among all ${known}` : `among the ${known} searched so far`;
  return `${found} ${among}.${matches > rows ? ` Showing ${formatCount(rows)}.` : ''}`;
}
