import type { VNode } from 'preact';
import { counted, formatCount, quote } from '../../lib/base/text.ts';
import { hasCode } from '../../lib/client/errors.ts';
import { useStore } from '../shell/contexts.ts';
import { ErrorNotice } from '../ui/error-notice.tsx';
import { Loading, Notice } from '../ui/notice.tsx';
import type { Review } from './review.ts';
import { otherThan, type Search, strangersIn } from './search.ts';

interface Props {
  readonly review: Review;
  onRestart(): void;
}

/** Every way in which the list falls short of being whole and current. */
export function ReviewStatus({ review, onRestart }: Props): VNode {
  const { pager, search, grounds } = review;
  const strangers = strangersIn(pager.pages, search.type);
  const [first, last] = review.revisions;
  // A search's errors come with no code of their own, and a later page differs only in its token.
  const isTokenRefused = pager.pages.length > 0 && hasCode(pager.error, 'invalid_request');
  const again = (
    <button type="button" class="small" onClick={onRestart}>
      Start again
    </button>
  );
  return (
    <>
      {review.isListing && <Loading what={pager.items.length > 0 ? 'the rest of the list' : 'the list'} />}
      {isTokenRefused ? (
        <Notice tone="warning" title="This list is not whole" actions={again}>
          The policy changed while it was being read.
        </Notice>
      ) : (
        pager.error !== undefined && (
          <ErrorNotice
            error={pager.error}
            title={pager.items.length > 0 ? 'This list is not whole' : 'Could not list them'}
            retry={() => review.list()}
          />
        )
      )}
      {!pager.isWhole && !review.isListing && pager.error === undefined && (
        <Notice
          tone="warning"
          title="This list is not whole"
          actions={
            <button type="button" class="small" onClick={() => review.list()}>
              Keep listing
            </button>
          }
        >
          There are more to look through, and they may sort anywhere among these.
        </Notice>
      )}
      {strangers && <Notice tone="warning" title={strangers} />}
      {pager.isWhole && !strangers && pager.items.length === 0 && <NoneFound search={search} />}
      {review.isStale && (
        <Notice tone="warning" title="The store has changed since this review" actions={again}>
          The list may be out of date.
        </Notice>
      )}
      {first < last && !review.isStale && !isTokenRefused && (
        <Notice tone="info" title="The store changed during this review" actions={again}>
          It was read from revision {first} to {last}. Anyone who had access all that time is listed, but someone who
          gained it meanwhile may not be.
        </Notice>
      )}
      {!review.canTrace && <Notice tone="info">Seeing principals and routes needs the role audit.</Notice>}
      {review.canTrace && review.traceError !== undefined && (
        <ErrorNotice error={review.traceError} title="Could not trace every route" retry={() => review.retrace()} />
      )}
      {review.isTracingAll && (
        <label class="progress">
          <span class="muted">
            Traced {formatCount(grounds.size)} of {counted(pager.items.length, 'route')}
          </span>
          <progress max={pager.items.length} value={grounds.size} />
        </label>
      )}
    </>
  );
}

/** A search takes a misspelt name for one that allows nobody. */
function NoneFound({ search: { sought, request } }: { search: Search }): VNode {
  const { policy } = useStore();
  return policy && !policy.rulesByAction.has(request.action) ? (
    <Notice tone="warning" title={`No rule names the action ${quote(request.action)}`} />
  ) : (
    <p class="muted">If you expected some, check the type and the spelling of the {otherThan(sought)}.</p>
  );
}
