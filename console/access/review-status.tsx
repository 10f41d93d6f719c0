import type { VNode } from 'preact';
import { counted, formatCount } from '../../lib/base/text.ts';
import { hasCode } from '../../lib/client/errors.ts';
import { ErrorNotice } from '../ui/error-notice.tsx';
import { Loading, Notice } from '../ui/notice.tsx';
import type { Review } from './review.ts';
import { strangersIn } from './search.ts';

interface Props {
  readonly review: Review;
  onRestart(): void;
}

/** Every way in which the list falls short of being whole and current. */
export function ReviewStatus({ review, onRestart }: Props): VNode {
  const { pager, search, grounds } = review;
  const strangers = strangersIn(pager.pages, search.type);
  const [first, last] = review.revisions;
  const again = (
    <button type="button" class="small" onClick={onRestart}>
      Start again
    </button>
  );
  return (
    <>
      {review.isListing && <Loading what={pager.items.length > 0 ? 'the rest of the list' : 'the list'} />}
      {hasCode(pager.error, 'invalid_page_token') ? (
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
      {first < last && (
        <Notice tone="info" title="The store changed during this review" actions={again}>
          It was read from revision {first} to {last}. Anyone who had access all that time is listed.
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
