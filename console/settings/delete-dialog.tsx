import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { hasCode } from '../../lib/client/errors.ts';
import { EdgeCount } from '../graph/edge-count.tsx';
import { useStore } from '../shell/contexts.ts';
import { Dialog } from '../ui/dialog.tsx';
import { ErrorNotice } from '../ui/error-notice.tsx';
import { Field, submitting } from '../ui/form.tsx';
import { Notice } from '../ui/notice.tsx';
import { useAction } from '../ui/use-action.ts';

export function DeleteDialog({ onDeleted, onClose }: { onDeleted(): void; onClose(): void }): VNode {
  const { store } = useStore();
  const [typed, setTyped] = useState('');
  const remove = useAction('Could not delete the store', async () => {
    try {
      await store.delete();
    } catch (error) {
      // Someone else was first, or an earlier try got through.
      if (!hasCode(error, 'store_not_found')) throw error;
    }
    onDeleted();
  });
  return (
    <Dialog title={`Delete the store ${store.name}?`} isHeld={remove.running} onClose={onClose}>
      <form class="stack" onSubmit={submitting(remove.run)}>
        <Notice tone="warning" title="This cannot be undone">
          Every request to the store will fail, so stop the applications that use it first.
        </Notice>
        <p>
          This deletes <EdgeCount filters={[{}]} />, every attribute, every version of the policy, the history of
          changes, and the store's audit records.
        </p>
        <p class="muted">
          Events in the CloudWatch audit log stay until their retention ends. This browser keeps your policy draft and
          your scenarios until you discard them.
        </p>
        <Field label={`Type ${store.name} to confirm`}>
          {(control) => (
            <input {...control} autofocus value={typed} onInput={(event) => setTyped(event.currentTarget.value)} />
          )}
        </Field>
        {remove.failure && <ErrorNotice {...remove.failure} />}
        <div class="row end">
          <button type="button" disabled={remove.running} onClick={onClose}>
            Cancel
          </button>
          <button type="submit" class="danger" disabled={typed !== store.name} aria-busy={remove.running}>
            Delete the store
          </button>
        </div>
      </form>
    </Dialog>
  );
}
