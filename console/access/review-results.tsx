import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { formatCount, printable } from '../../lib/base/text.ts';
import type { Entity } from '../../lib/model/entity.ts';
import { Field } from '../ui/form.tsx';
import { Text } from '../ui/labels.tsx';
import { useOnReturn } from '../ui/use-on-return.ts';
import { ExportButton } from './export-button.tsx';
import { principalsIn, routeText } from './grounds.ts';
import type { Review } from './review.ts';
import { ReviewStatus } from './review-status.tsx';
import { ReviewTable } from './review-table.tsx';
import { describeSearch, strangersIn } from './search.ts';

const ROWS_AT_ONCE = 50;

export function ReviewResults({ review, onRestart }: { review: Review; onRestart(): void }): VNode {
  const { pager, entities, grounds, search } = review;
  const [filter, setFilter] = useState('');
  const [start, setStart] = useState(0);
  const matching = filter
    ? entities.filter((entity) => textOf(review, entity).includes(filter.toLowerCase()))
    : entities;
  const first = start < matching.length ? start : 0;
  const shown = matching.slice(first, first + ROWS_AT_ONCE);
  useEffect(() => review.lookAt(shown), [shown.join('\n')]);
  const count = entities.length - [...grounds.values()].filter(({ isLost }) => isLost).length;
  const isCountWhole = pager.isWhole && !strangersIn(pager.pages, search.type);
  const [earliest, latest] = review.revisions;
  useOnReturn(() => review.lookForChanges());
  const isFilterWhole = review.isTraced || !review.canTrace;
  return (
    <>
      <div class="row spread">
        <div>
          <h2 class="count" aria-live="polite">
            {isCountWhole ? `${formatCount(count)} allowed` : `At least ${formatCount(count)} allowed`}
          </h2>
          <p class="muted">
            {printable(describeSearch(search))}
            {pager.isWhole &&
              (earliest < latest ? `, from revision ${earliest} to ${latest}` : `, at revision ${latest}`)}
          </p>
        </div>
        <ExportButton review={review} />
      </div>
      <ReviewStatus review={review} onRestart={onRestart} />
      {entities.length > 0 && (
        <>
          <div class="access-filter">
            <Field label={review.canTrace ? 'Filter by id, principal or route' : 'Filter by id'}>
              {(field) => (
                <input
                  {...field}
                  type="search"
                  value={filter}
                  onInput={({ currentTarget }) => {
                    setFilter(currentTarget.value);
                    setStart(0);
                  }}
                />
              )}
            </Field>
            {pager.isWhole && review.isTraced && <PrincipalCounts review={review} />}
          </div>
          {filter && !isFilterWhole && (
            <p class="row wary">
              Not every route has been traced, so the filter may miss some.
              {!review.isTracingAll && (
                <button type="button" class="small" onClick={() => review.traceAll()}>
                  Trace them all
                </button>
              )}
            </p>
          )}
          {shown.length > 0 && <ReviewTable review={review} entities={shown} />}
          <div class="row spread footnote">
            <span class="muted" role="status">
              {shown.length > 0 ? `${formatCount(first + 1)} to ${formatCount(first + shown.length)} of ` : ''}
              {formatCount(matching.length)}
              {filter && ' that match'}
              {pager.isWhole && (!filter || isFilterWhole) ? '' : ' so far'}
            </span>
            {matching.length > ROWS_AT_ONCE && (
              <span class="row">
                <Turn to={first - ROWS_AT_ONCE} of={matching.length} onTurn={setStart}>
                  Previous
                </Turn>
                <Turn to={first + ROWS_AT_ONCE} of={matching.length} onTurn={setStart}>
                  Next
                </Turn>
              </span>
            )}
          </div>
        </>
      )}
    </>
  );
}

function textOf(review: Review, entity: Entity): string {
  const { routes = [], note = '' } = review.grounds.get(entity) ?? {};
  const { subject } = review.requestFor(entity);
  return [entity, note, ...routes.flatMap((route) => [route.principal, routeText(subject, route)])]
    .join('\n')
    .toLowerCase();
}

/** At either end it stays enabled, since a disabled button would lose the keyboard's place. */
function Turn({
  to,
  of,
  children,
  onTurn,
}: {
  to: number;
  of: number;
  children: string;
  onTurn(to: number): void;
}): VNode {
  const isBeyond = to < 0 || to >= of;
  return (
    <button type="button" class="small" aria-disabled={isBeyond} onClick={() => isBeyond || onTurn(to)}>
      {children}
    </button>
  );
}

function PrincipalCounts({ review }: { review: Review }): VNode {
  const counts = new Map<string, number>();
  for (const principal of [...review.grounds.values()].flatMap(principalsIn))
    counts.set(principal, (counts.get(principal) ?? 0) + 1);
  return (
    <ul class="chips" aria-label="Principals">
      {[...counts]
        .sort(([, a], [, b]) => b - a)
        .map(([principal, count]) => (
          <li key={principal} class="tag">
            <Text>{principal}</Text> {formatCount(count)}
          </li>
        ))}
    </ul>
  );
}
