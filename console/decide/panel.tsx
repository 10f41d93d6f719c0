import type { ComponentChildren, VNode } from 'preact';
import { useId, useMemo } from 'preact/hooks';
import { printable } from '../../lib/base/text.ts';
import { hasCode } from '../../lib/client/errors.ts';
import { lackingIn } from '../question/lacking.ts';
import { ErrorNotice } from '../ui/error-notice.tsx';
import { Text } from '../ui/labels.tsx';

interface Props {
  readonly title: string;
  readonly about?: string;
  readonly control?: VNode;
  readonly children: ComponentChildren;
}

/** One of the lists beside a decision. */
export function Panel({ title, about, control, children }: Props): VNode {
  const id = useId();
  return (
    <section class="card stack search" aria-labelledby={id}>
      <div>
        <div class="row spread">
          <h2 id={id}>{title}</h2>
          {control}
        </div>
        {about && <small class="muted">{printable(about)}</small>}
      </div>
      {children}
    </section>
  );
}

/** The decision has its own say about a lacking value, and a lacking role is no fault, so those two are quiet. */
export function PanelError({ error, retry }: { error: unknown; retry(): void }): VNode {
  const lacking = useMemo(() => lackingIn(error), [error]);
  if (lacking) {
    return (
      <p class="muted">
        That depends on <Text>{lacking.name}</Text>.
      </p>
    );
  }
  if (hasCode(error, 'forbidden')) return <p class="muted">Listing needs the role decide.</p>;
  return <ErrorNotice error={error} title="Could not list them" retry={retry} />;
}
