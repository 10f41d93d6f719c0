import type { ComponentChildren, VNode } from 'preact';
import { Dialog } from '../ui/dialog.tsx';
import { ErrorNotice } from '../ui/error-notice.tsx';
import { useAction } from '../ui/use-action.ts';

interface Props {
  readonly title: string;
  readonly children: ComponentChildren;
  onRemove(): Promise<void>;
  onClose(): void;
}

export function RemoveDialog({ title, children, onRemove, onClose }: Props): VNode {
  const remove = useAction(onRemove);
  const actions = (
    <>
      <button type="button" autofocus onClick={onClose}>
        Cancel
      </button>
      <button type="button" class="danger" aria-busy={remove.running} onClick={remove.run}>
        Remove
      </button>
    </>
  );
  return (
    <Dialog title={title} actions={actions} onClose={onClose}>
      {children}
      {remove.error !== undefined && <ErrorNotice error={remove.error} title="Could not remove it" />}
    </Dialog>
  );
}
