import { RotateCcw } from 'lucide-preact';
import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { formatInstant } from '../../lib/base/instant.ts';
import { counted, formatCount } from '../../lib/base/text.ts';
import type { AuditRecord } from '../../lib/client/index.ts';
import { requestIn } from '../../lib/model/access-request.ts';
import { listPrincipals } from '../../lib/model/decider-text.ts';
import { Denial } from '../decide/denial.tsx';
import { causeOfDenial } from '../decide/denial-cause.ts';
import { Reasons } from '../decide/reasons.tsx';
import { useStore } from '../shell/contexts.ts';
import { ErrorNotice } from '../ui/error-notice.tsx';
import { Text, Time } from '../ui/labels.tsx';
import { Notice } from '../ui/notice.tsx';
import { Decider } from '../ui/rule-link.tsx';
import { type ReplayState, useReplay } from './use-replay.ts';

const NO_COST = { rounds: 0, queries: 0, items: 0 };

/** Decides a record's request again in the browser, on the store as it was then. */
export function ReplayPanel({ record }: { record: AuditRecord }): VNode {
  const { state, start, stop } = useReplay(useStore().store);
  const isRunning = state.kind === 'running';
  const panel = useRef<HTMLElement>(null);
  useEffect(() => {
    if (state.kind !== 'idle') panel.current?.scrollIntoView({ block: 'nearest' });
  }, [state.kind]);
  const press = ({ detail: clicks }: MouseEvent): void => {
    // The second click of a double click would stop what the first began.
    if (clicks > 1) return;
    if (isRunning) stop();
    else void start(record);
  };
  return (
    <section ref={panel} class="replay stack" aria-label="Replay">
      <div class="replay-head">
        <div>
          <h3>Why, at the time</h3>
          <p class="muted">A replay rebuilds the store at revision {record.revision}, and decides again.</p>
        </div>
        <button type="button" onClick={press}>
          {!isRunning && <RotateCcw />}
          {isRunning ? 'Stop' : 'Replay'}
        </button>
      </div>
      {state.kind === 'running' && (
        <label class="progress muted">
          {state.total
            ? `Read ${formatCount((state.read ?? 0) + 1)} of ${counted(state.total + 1, 'commit')}…`
            : 'Reading the changes…'}
          <progress max={state.total || 1} value={state.read ?? 0} />
        </label>
      )}
      {state.kind === 'stopped' && <Notice tone="info">The replay was stopped, so nothing was compared.</Notice>}
      {state.kind === 'failed' && (
        <ErrorNotice error={state.error} title="The replay did not finish" retry={() => start(record)} />
      )}
      {state.kind === 'done' && <Outcome {...state} />}
    </section>
  );
}

function Outcome({ recorded, replayed, same, instant }: Extract<ReplayState, { kind: 'done' }>): VNode {
  const { revision, policyVersion, at } = recorded;
  const { policy } = useStore();
  const asked = { request: requestIn(recorded), explained: { ...replayed, revision, policyVersion, cost: NO_COST } };
  return (
    <>
      <Notice tone={same ? 'success' : 'error'} title={same ? 'The same as recorded' : 'Different from the record'}>
        <p>
          {replayed.decision ? 'Allowed' : 'Denied'} by{' '}
          <Decider decidedBy={replayed.decidedBy} version={policyVersion} />, with policy version {policyVersion}.
        </p>
        {!same && (
          <p>
            Principals: <Text>{listPrincipals(replayed.principals, replayed.principalsIncomplete)}</Text>
          </p>
        )}
        {instant > Date.parse(at) && (
          <p>
            Judged at <Time at={formatInstant(instant)} />, when that revision was committed.
          </p>
        )}
      </Notice>
      {!replayed.decision && (
        <div class="cause">
          <Denial cause={causeOfDenial(replayed, policy)} {...asked} />
        </div>
      )}
      <Reasons {...asked} />
    </>
  );
}
