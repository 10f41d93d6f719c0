import { Diff, Minus, Plus } from 'lucide-preact';
import type { VNode } from 'preact';
import { useId, useState } from 'preact/hooks';
import { LIMITS } from '../../lib/base/limits.ts';
import { printable } from '../../lib/base/text.ts';
import type { DecisionChange } from '../../lib/policy-file/comparison/access-change.ts';
import { describeChange, type Phrase } from '../../lib/policy-file/comparison/change-text.ts';
import { describeEvidence, type Evidence, type ReviewedChange } from '../../lib/policy-file/comparison/evidence.ts';
import type { Proposal } from '../policy/proposal.ts';
import { useStore } from '../shell/contexts.ts';
import { Text } from '../ui/labels.tsx';
import { Loading } from '../ui/notice.tsx';
import { useLoaded } from '../ui/use-loaded.ts';
import { requestFor } from './review.ts';
import { TryRequest } from './try-request.tsx';

export interface Setting {
  readonly proposal: Proposal;
  /** False for a first policy, and until the recent requests have been compared. */
  readonly showsEvidence: boolean;
  readonly canTry: boolean;
}

const ICONS = { gain: Plus, change: Diff, loss: Minus };

export function ChangeRow({ change, proposal, showsEvidence, canTry }: Setting & { change: ReviewedChange }): VNode {
  /** Once opened, the form is only hidden, so that what was typed stays. */
  const [isOpen, setIsOpen] = useState<boolean>();
  const id = useId();
  const { headline, details } = describeChange(change);
  const { direction, place, isTested } = change;
  const Icon = ICONS[direction];
  const version = place?.version === 'before' ? proposal.over.version : proposal.restores;
  return (
    <li class={direction}>
      <Icon />
      <div class="what">
        <p id={id} class="headline">
          <Words phrase={headline} />
        </p>
        {details.map((detail, index) => (
          <small key={index} class="muted">
            <Words phrase={detail} />
          </small>
        ))}
        <small class="muted">
          {place && `Line ${place.line}${version ? ` of version ${version}` : ''}`}
          {place && showsEvidence && ' · '}
          {showsEvidence && (
            <span class={isTested ? undefined : 'untested'}>
              <Words phrase={describeEvidence(change)} />
            </span>
          )}
        </small>
      </div>
      {showsEvidence && canTry && !isTested && 'explains' in change && (
        <>
          <button
            type="button"
            class="small"
            aria-describedby={id}
            aria-expanded={isOpen === true}
            onClick={() => setIsOpen(!isOpen)}
          >
            Try a request
          </button>
          {isOpen !== undefined && (
            <div class="trial" hidden={!isOpen}>
              <Trial change={change} text={proposal.text} />
            </div>
          )}
        </>
      )}
    </li>
  );
}

function Trial({ change, text }: { change: DecisionChange & Evidence; text: string }): VNode {
  const { store } = useStore();
  // The records only suggest a subject and an object, so the form does without them if they cannot be read.
  const recent = useLoaded((signal) => store.audit({}, { pageSize: LIMITS.pageSize, signal, retries: 0 }).page(), []);
  if (recent.loading) return <Loading what="a request to try" />;
  const suggested = requestFor(change, change.untestedActions, recent.value?.items ?? []);
  return <TryRequest text={text} change={change} suggested={suggested} />;
}

function Words({ phrase }: { phrase: Phrase }): VNode {
  return (
    <>
      {phrase.map((part, index) => {
        if (typeof part === 'string') return part;
        return 'name' in part ? <Text key={index}>{part.name}</Text> : <code key={index}>{printable(part.code)}</code>;
      })}
    </>
  );
}
