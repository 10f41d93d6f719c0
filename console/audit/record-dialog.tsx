import type { ComponentChildren, VNode } from 'preact';
import { LIMITS } from '../../lib/base/limits.ts';
import { printable } from '../../lib/base/text.ts';
import type { AuditRecord, StoreClient } from '../../lib/client/index.ts';
import { requestIn } from '../../lib/model/access-request.ts';
import { listPrincipals, PRINCIPALS_INCOMPLETE } from '../../lib/model/decider-text.ts';
import { DETAIL_LABELS, DETAILS, questionFor } from '../question/question.ts';
import { useStore } from '../shell/contexts.ts';
import { AddStepButton } from '../tests/adding/add-step-button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { ErrorNotice } from '../ui/error-notice.tsx';
import { EntityLabel, Text, Time, Verdict } from '../ui/labels.tsx';
import { Loading, Notice } from '../ui/notice.tsx';
import { Decider } from '../ui/rule-link.tsx';
import { useLoaded } from '../ui/use-loaded.ts';
import { sentence } from '../ui/words.ts';
import { CloudWatchButton } from './cloudwatch-button.tsx';
import { ReplayPanel } from './replay-panel.tsx';

/** `index` is its place in a batch, or empty. */
export function RecordDialog({ id, index, onClose }: { id: string; index: string; onClose(): void }): VNode {
  const { store, link } = useStore();
  const {
    value: record,
    error,
    loading,
    reload,
  } = useLoaded((signal) => findRecord(store, id, index, signal), [id, index]);
  const actions = (
    <>
      <CloudWatchButton filter={{ id, since: record?.at, until: record?.at }} />
      {record && <AddStepButton request={requestIn(record)} allowed={record.decision} />}
      {record && (
        <a class="button primary" href={link('decide', questionFor(record))}>
          Explain it as things stand now
        </a>
      )}
    </>
  );
  return (
    <Dialog title="Audit record" wide actions={actions} onClose={onClose}>
      {loading && <Loading what="the record" />}
      {error !== undefined && <ErrorNotice error={error} title="Could not load the record" retry={reload} />}
      {!loading && !error && !record && (
        <Notice tone="warning" title="This store has no such record">
          The audit table keeps a decision for 30 days by default. Look for older ones in the audit log.
        </Notice>
      )}
      {record && <RecordFacts record={record} />}
      {record && <ReplayPanel key={`${id} ${index}`} record={record} />}
    </Dialog>
  );
}

async function findRecord(
  store: StoreClient,
  id: string,
  index: string,
  signal: AbortSignal,
): Promise<AuditRecord | undefined> {
  for await (const record of store.audit({ id }, { pageSize: LIMITS.pageSize, signal })) {
    if (String(record.index ?? 0) === (index || '0')) return record;
  }
  return undefined;
}

function RecordFacts({ record }: { record: AuditRecord }): VNode {
  const { link } = useStore();
  const facts: Record<string, ComponentChildren> = {
    Decision: <Verdict allowed={record.decision} />,
    Subject: <EntityLabel entity={record.subject} />,
    Action: <Text>{record.action}</Text>,
    Object: <EntityLabel entity={record.object} />,
    Principals: <Text>{listPrincipals(record.principals, record.principalsIncomplete)}</Text>,
    Note: record.principalsIncomplete && sentence(PRINCIPALS_INCOMPLETE),
    'Decided by': <Decider decidedBy={record.decidedBy} version={record.policyVersion} />,
    Time: <Time at={record.at} />,
    Caller: <Text>{record.caller}</Text>,
    Policy: <a href={link('history', { version: record.policyVersion })}>Version {record.policyVersion}</a>,
    Revision: (
      <>
        {record.revision} · <a href={link('changes', { revision: record.revision })}>Changes around it</a>
      </>
    ),
    'Decision id': <code>{record.id}</code>,
    'Place in its batch': record.index,
    'Request id': record.requestId && <code>{record.requestId}</code>,
    ...Object.fromEntries(DETAILS.map((name) => [DETAIL_LABELS[name], record[name] && <Json value={record[name]} />])),
  };
  return (
    <>
      <dl class="facts">
        {Object.entries(facts)
          .filter(([, value]) => value !== undefined)
          .map(([name, value]) => (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ))}
      </dl>
      <details>
        <summary>As JSON</summary>
        <Json value={record} />
      </details>
    </>
  );
}

function Json({ value }: { value: unknown }): VNode {
  return <pre>{JSON.stringify(value, undefined, 2).split('\n').map(printable).join('\n')}</pre>;
}
