import { Trash2 } from 'lucide-preact';
import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { formatCount } from '../../lib/base/text.ts';
import { hasCode } from '../../lib/client/errors.ts';
import { useStore } from '../shell/contexts.ts';
import { ErrorNotice } from '../ui/error-notice.tsx';
import { Empty, Loading } from '../ui/notice.tsx';
import { useIsShown } from '../ui/use-action.ts';
import { useLoaded } from '../ui/use-loaded.ts';
import { useOnReturn } from '../ui/use-on-return.ts';
import { DeleteDialog } from './delete-dialog.tsx';

const NO_POLICY = { version: 0, text: '' };

export function SettingsView(): VNode {
  const { store, inForce } = useStore();
  // The API does not tell callers their roles. This call needs `admin`, and changes nothing.
  const probe = useLoaded((signal) => store.validatePolicy('version: 1', { signal }), []);
  const isForbidden = hasCode(probe.error, 'forbidden');
  const [stage, setStage] = useState<'asking' | 'deleted'>();
  const isShown = useIsShown();
  if (stage === 'deleted') return <Deleted />;
  return (
    <div class="stack settings">
      <div class="page-head">
        <h1>Settings</h1>
      </div>
      <Facts />
      <section class="card stack" aria-label="Deleting the store">
        <h2>Delete this store</h2>
        <p class="muted">
          Its edges, attributes, policy versions, changes and audit records all go. This cannot be undone.
        </p>
        <div class="row">
          <button type="button" class="danger" disabled={isForbidden} onClick={() => setStage('asking')}>
            <Trash2 />
            Delete the store…
          </button>
          {isForbidden && (
            <span class="muted">
              This needs the <code>admin</code> role.
            </span>
          )}
        </div>
      </section>
      {stage === 'asking' && (
        <DeleteDialog
          onDeleted={() => (isShown() ? setStage('deleted') : inForce.update(NO_POLICY))}
          onClose={() => setStage(undefined)}
        />
      )}
    </div>
  );
}

function Facts(): VNode {
  const { store, link } = useStore();
  const { value: state, error, reload } = useLoaded((signal) => store.state({ signal }), []);
  useOnReturn(reload);
  return (
    <section class="card stack" aria-label="The store">
      <h2>The store</h2>
      {error !== undefined && <ErrorNotice error={error} title="Could not read the store" retry={reload} />}
      {!state && error === undefined && <Loading what="the store" />}
      {state && (
        <dl class="facts">
          <div>
            <dt>Name</dt>
            <dd>
              <code>{store.name}</code>
            </dd>
          </div>
          <div>
            <dt>Revision</dt>
            <dd>
              {formatCount(state.revision)} · <a href={link('changes')}>See the changes</a>
            </dd>
          </div>
          <div>
            <dt>Policy version</dt>
            <dd>
              {formatCount(state.policyVersion)} · <a href={link('history')}>See the versions</a>
            </dd>
          </div>
          <div>
            <dt>Index</dt>
            <dd>
              {state.indexed < state.revision
                ? `At revision ${formatCount(state.indexed)}. Decisions do not wait for it.`
                : 'Up to date'}
            </dd>
          </div>
        </dl>
      )}
    </section>
  );
}

function Deleted(): VNode {
  const { store, inForce, link } = useStore();
  const onwards = useRef<HTMLAnchorElement>(null);
  useLayoutEffect(() => {
    onwards.current?.focus();
    // Told any sooner, the shell would put its page for a new store in place of this one.
    return () => inForce.update(NO_POLICY);
  }, []);
  return (
    <Empty icon={Trash2} title={`The store ${store.name} has been deleted`} level={1}>
      <p>
        To use its name again for an empty store, <a href={link('policy')}>publish a policy</a>.
      </p>
      <a ref={onwards} class="button primary" href="#/">
        Go to your stores
      </a>
    </Empty>
  );
}
