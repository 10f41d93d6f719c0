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
  const remove = useAction('The removal failed', onRemove);
  const actions = (
    <>
      <button type="button" autofocus disabled={remove.running} onClick={onClose}>
        Cancel
      </button>
      <button type="button" class="danger" aria-busy={remove.running} onClick={remove.run}>
        Remove
      </button>
    </>
  );
  return (
    <Dialog title={title} actions={actions} isHeld={remove.running} onClose={onClose}>
      {children}
      {remove.failure && <ErrorNotice {...remove.failure} />}
    </Dialog>
  );
}
