import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { AccessRequest } from '../../lib/client/index.ts';
import { useStore } from '../shell/contexts.ts';
import { ErrorNotice } from '../ui/error-notice.tsx';
import { submitting } from '../ui/form.tsx';
import { Loading, Notice } from '../ui/notice.tsx';
import { ActionField, EntityField } from '../ui/request-fields.tsx';
import { useLoaded } from '../ui/use-loaded.ts';
import { FlipList } from './flips.tsx';

/** Compares one request, which need never have been made, under the policy in force and under `text`. */
export function TryRequest({ text }: { text: string }): VNode {
  const [request, setRequest] = useState<AccessRequest>({ subject: '', action: '', object: '' });
  const [tried, setTried] = useState<AccessRequest>();
  const edit = (part: Partial<AccessRequest>): void => setRequest({ ...request, ...part });
  return (
    <details>
      <summary>Try a request of your own</summary>
      <form class="stack" onSubmit={submitting(() => setTried(request))}>
        <div class="fields">
          <EntityField label="Subject" value={request.subject} onChange={(subject) => edit({ subject })} />
          <ActionField label="Action" value={request.action} onChange={(action) => edit({ action })} />
          <EntityField label="Object" value={request.object} onChange={(object) => edit({ object })} />
          <button type="submit">Compare</button>
        </div>
        {tried === request && <Comparison text={text} request={request} />}
      </form>
    </details>
  );
}

function Comparison({ text, request }: { text: string; request: AccessRequest }): VNode {
  const { store } = useStore();
  const { value, error, reload } = useLoaded(
    (signal) => store.previewPolicy(text, { requests: [request], signal }),
    [text, request],
  );
  if (error) return <ErrorNotice error={error} title="Could not compare" retry={reload} />;
  if (!value) return <Loading what="the comparison" />;
  if (value.changes.length + value.failures.length > 0) return <FlipList preview={value} />;
  return <Notice tone="info" title="Its decision would not change" />;
}
