import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { printable } from '../../lib/base/text.ts';
import type { Change } from '../../lib/client/index.ts';
import { useStore } from '../shell/contexts.ts';
import { EntityLabel, Text, Time } from '../ui/labels.tsx';
import { Lines, WriteLines } from './change-lines.tsx';
import type { WriteChange } from './write-parts.ts';

interface Props {
  readonly change: Change;
  /** It is the one that the address names. */
  readonly isMarked?: boolean;
  /** It is in an edge's own history, so a link to that would lead nowhere. */
  readonly isOfOneEdge?: boolean;
  /** Remarks on it. */
  readonly children?: ComponentChildren;
}

/** One commit: who made it and when, what it did, and why. */
export function ChangeItem({ change, isMarked, isOfOneEdge, children }: Props): VNode {
  const { link } = useStore();
  const { revision, at, caller } = change;
  const item = useRef<HTMLLIElement>(null);
  useEffect(() => {
    if (isMarked) item.current?.scrollIntoView({ block: 'nearest' });
  }, [isMarked]);
  return (
    <li ref={item} aria-current={isMarked || undefined}>
      <div class="origin">
        <strong>
          <Text>{caller}</Text>
        </strong>{' '}
        <Time at={at} /> <a href={link('changes', { revision })}>Revision {revision}</a>
      </div>
      <div class="deeds">
        {change.kind === 'publish' ? (
          <Publish change={change} />
        ) : (
          <>
            <WriteLines change={change} linksEdges={!isOfOneEdge} />
            {change.note && <Note text={change.note} />}
            <Guard change={change} />
          </>
        )}
        {children}
      </div>
    </li>
  );
}

function Publish({ change: { policyVersion, renamed = [] } }: { change: Extract<Change, { kind: 'publish' }> }): VNode {
  const { link } = useStore();
  return (
    <>
      <Lines verb="Published" what="policies" items={[policyVersion]}>
        {(version) => <a href={link('history', { version })}>Policy version {version}</a>}
      </Lines>
      <Lines verb="Renamed" what="relations" items={renamed}>
        {({ from, to }) => (
          <>
            <code>{from}</code> to <code>{to}</code>
          </>
        )}
      </Lines>
    </>
  );
}

function Guard({ change: { guard } }: { change: WriteChange }): VNode | null {
  const { link } = useStore();
  if (!guard) return null;
  return (
    <p class="phrase muted">
      Guarded: <EntityLabel entity={guard.subject} href={null} /> was allowed to{' '}
      <strong>
        <Text>{guard.action}</Text>
      </strong>{' '}
      <EntityLabel entity={guard.object} href={null} /> <a href={link('audit', { record: guard.id })}>Audit record</a>
    </p>
  );
}

export function Note({ text }: { text: string }): VNode {
  return (
    <p class="write-note">
      <span class="unseen">Note: </span>
      <bdi>{text.split(/\r?\n/).map(printable).join('\n')}</bdi>
    </p>
  );
}
