import { Download } from 'lucide-preact';
import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { useStore } from '../shell/contexts.ts';
import { download } from '../ui/download.ts';
import type { Review } from './review.ts';
import { reviewCsv } from './review-csv.ts';

/** A file cannot say that it is partial, so it is saved only once the list is whole, and whatever the filter is. */
export function ExportButton({ review }: { review: Review }): VNode {
  const { store } = useStore();
  const [isWaiting, setWaiting] = useState(false);
  const isReady = review.isTraced || !review.canTrace;
  const hasFailed = review.traceError !== undefined && !isReady;
  useEffect(() => {
    if (!isWaiting || !(isReady || hasFailed)) return;
    setWaiting(false);
    const revisions = [...new Set(review.revisions)].join('-to-');
    if (isReady) download(`access-${store.name}-${revisions}.csv`, reviewCsv(review), 'text/csv');
  }, [isWaiting, isReady, hasFailed]);
  const start = (): void => {
    review.traceAll();
    void review.lookForChanges();
    setWaiting(true);
  };
  return (
    <button type="button" disabled={!review.pager.isWhole} aria-busy={isWaiting} onClick={start}>
      {!isWaiting && <Download />}
      Export all as CSV
    </button>
  );
}
