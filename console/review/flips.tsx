import { ArrowRight } from 'lucide-preact';
import type { VNode } from 'preact';
import { formatCount, printable } from '../../lib/base/text.ts';
import type { Preview, Reasoned } from '../../lib/client/index.ts';
import { requestIn } from '../../lib/model/access-request.ts';
import { DETAIL_LABELS, DETAILS } from '../question/question.ts';
import { AddStepButton } from '../tests/adding/add-step-button.tsx';
import { JsonValue } from '../ui/json-value.tsx';
import { deciderOf, EntityLabel, Text, Verdict } from '../ui/labels.tsx';
import { Notice } from '../ui/notice.tsx';
import { LongList } from './long-list.tsx';
import { flipsTitle } from './review.ts';

/** What a preview of the recent requests found. Newly allowed ones come first, since they widen access. */
export function Flips({ preview }: { preview: Preview }): VNode {
  const { examined, changes, failures } = preview;
  if (examined === 0) {
    return (
      <Notice tone="info" title="Nothing to compare">
        No decision is on record. Try requests of your own below.
      </Notice>
    );
  }
  const gains = changes.filter(({ after }) => after.decision).length;
  const undecided =
    failures.length > 0 && ` ${formatCount(failures.length)} would get an error under one policy or both.`;
  return (
    <>
      <Notice tone={changes.length + failures.length === 0 ? 'info' : 'warning'} title={flipsTitle(preview)}>
        {changes.length > 0
          ? `${formatCount(gains)} would be newly allowed, and ${formatCount(changes.length - gains)} newly denied.`
          : 'Requests that no one has made lately are not compared.'}
        {undecided}
      </Notice>
      <FlipList preview={preview} />
    </>
  );
}

export function FlipList({ preview: { changes, failures } }: { preview: Preview }): VNode | null {
  const flips = [...changes.toSorted((a, b) => Number(b.after.decision) - Number(a.after.decision)), ...failures];
  if (flips.length === 0) return null;
  return (
    <LongList items={flips} class="flips" label="Decisions that would flip">
      {(flip, index) => (
        <li key={index}>
          <span class="phrase">
            <EntityLabel entity={flip.subject} href={null} /> <Text>{flip.action}</Text>{' '}
            <EntityLabel entity={flip.object} href={null} />
            {DETAILS.filter((name) => flip[name]).map((name) => (
              <small key={name} class="muted">
                with the {DETAIL_LABELS[name].toLowerCase()} <JsonValue value={flip[name]} />
              </small>
            ))}
          </span>
          <span class="phrase">
            <Side side={flip.before} />
            <ArrowRight role="img" aria-label="becomes" aria-hidden={false} />
            <Side side={flip.after} />
          </span>
          <div class="flip-foot">
            <small class="muted">
              Before: {reasonOf(flip.before)}. After: {reasonOf(flip.after)}.
            </small>
            {'decision' in flip.before && <AddStepButton request={requestIn(flip)} allowed={flip.before.decision} />}
          </div>
        </li>
      )}
    </LongList>
  );
}

function Side({ side }: { side: Reasoned | { error: string } }): VNode {
  return 'error' in side ? <span class="verdict error">Error</span> : <Verdict allowed={side.decision} />;
}

function reasonOf(side: Reasoned | { error: string }): string {
  return 'error' in side ? printable(side.error) : deciderOf(side);
}
