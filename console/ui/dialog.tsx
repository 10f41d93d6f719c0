import { X } from 'lucide-preact';
import type { ComponentChildren, VNode } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';

interface Props {
  readonly title: string;
  readonly wide?: boolean;
  /** While work goes on that closing would cut short. */
  readonly isHeld?: boolean;
  readonly actions?: ComponentChildren;
  readonly children: ComponentChildren;
  onClose(): void;
}

/** The browser's modal dialog, which keeps the focus inside, closes on Escape and gives the focus back. */
export function Dialog({ title, wide, isHeld, actions, children, onClose }: Props): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  const latest = useRef({ isHeld, onClose });
  latest.current = { isHeld, onClose };
  useLayoutEffect(() => {
    const element = dialog.current;
    const opener = document.activeElement;
    // A browser may close it on a second Escape, whatever the page says.
    const closed = (): void => (latest.current.isHeld ? element?.showModal() : latest.current.onClose());
    element?.addEventListener('close', closed);
    element?.showModal();
    return () => {
      // It is being taken away, perhaps by a link in it, and that is not the user's closing it.
      element?.removeEventListener('close', closed);
      element?.close();
      // The dialog may have removed the very thing that opened it.
      requestAnimationFrame(() => {
        if (!opener?.isConnected && document.activeElement === document.body)
          document.querySelector('main')?.focus({ preventScroll: true });
      });
    };
  }, []);
  return (
    <dialog
      ref={dialog}
      class={wide ? 'wide' : undefined}
      aria-labelledby={id}
      onCancel={(event) => isHeld && event.preventDefault()}
    >
      <div class="dialog-head">
        <h2 id={id}>{title}</h2>
        <button type="button" class="icon" aria-label="Close" disabled={isHeld} onClick={onClose}>
          <X />
        </button>
      </div>
      <Scrolling class="dialog-body stack" label={`${title}: details`}>
        {children}
      </Scrolling>
      {actions && <div class="dialog-foot">{actions}</div>}
    </dialog>
  );
}

/** A part that scrolls by itself, which the keyboard must be able to reach. */
export function Scrolling(props: { class: string; label: string; children: ComponentChildren }): VNode {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: arrow keys scroll only what has the focus
    <section class={props.class} aria-label={props.label} tabIndex={0}>
      {props.children}
    </section>
  );
}
