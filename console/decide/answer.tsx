import { ShieldCheck, ShieldX } from 'lucide-preact';
import type { VNode } from 'preact';
import { useEffect, useMemo } from 'preact/hooks';
import type { AccessRequest, Decision, Explained, StoreClient } from '../../lib/client/index.ts';
import { describeUnknownName } from '../../lib/model/decider-text.ts';
import { Depends } from '../question/depends.tsx';
import { type Lacking, lackingIn } from '../question/lacking.ts';
import { useStore } from '../shell/contexts.ts';
import { AddStepButton } from '../tests/adding/add-step-button.tsx';
import { ErrorNotice, unlessForbidden } from '../ui/error-notice.tsx';
import { EntityLabel, Text } from '../ui/labels.tsx';
import { Loading, Notice } from '../ui/notice.tsx';
import { Decider } from '../ui/rule-link.tsx';
import { useLoaded } from '../ui/use-loaded.ts';
import { useOnReturn } from '../ui/use-on-return.ts';
import { sentence } from '../ui/words.ts';
import { Denial } from './denial.tsx';
import { causeOfDenial } from './denial-cause.ts';
import { Reasons } from './reasons.tsx';
import { Remedies } from './remedies.tsx';

interface Answered {
  readonly allowed: boolean;
  readonly revision: number;
  /** Each needs a role of its own, and one is enough. */
  readonly explained?: Explained;
  readonly recorded?: Decision;
}

interface Props {
  readonly request: AccessRequest;
  /** A new object asks again. Only pressing Decide leaves an audit record: following a link just explains. */
  readonly asking: { readonly records: boolean };
  /** The store has changed since the answer. */
  onStale(): void;
  onLacking(lacking: Lacking): void;
}

export function Answer({ request, asking, onStale, onLacking }: Props): VNode {
  const { store, inForce, policy, link } = useStore();
  const { value, error, reload } = useLoaded((signal) => ask(store, request, asking.records, signal), [asking]);
  useOnReturn(async () => {
    const state = await store.state().catch(() => undefined);
    // Asking again would take away a dialog, with all that was typed in it.
    if (value && state?.revision !== value.revision && !document.querySelector('dialog[open]')) onStale();
  });
  // Someone else has published, and the offers and the list of actions are made from the policy.
  useEffect(() => {
    if (value?.explained && value.explained.policyVersion !== inForce.value?.version) inForce.reload();
  }, [value]);
  const lacking = useMemo(() => lackingIn(error, policy), [error, policy]);
  if (lacking) return <Depends what="decision" error={error} lacking={lacking} onLacking={onLacking} />;
  if (error) return <ErrorNotice error={error} title="No decision" retry={reload} />;
  if (!value) return <Loading what="the decision" />;
  const { allowed, revision, explained, recorded } = value;
  const cause = explained && !allowed ? causeOfDenial(explained, policy) : undefined;
  const otherNames =
    cause?.kind === 'expired'
      ? []
      : explained?.unknownNames?.filter((name) => !(cause?.kind === 'unknown' && cause.name === name));
  const Icon = allowed ? ShieldCheck : ShieldX;
  return (
    <>
      <div class={`banner ${allowed ? 'allow' : 'deny'}`}>
        <Icon />
        <div>
          <h2>{allowed ? 'Allowed' : 'Denied'}</h2>
          <p class="phrase">
            <EntityLabel entity={request.subject} /> {allowed ? 'may' : 'may not'}{' '}
            <strong>
              <Text>{request.action}</Text>
            </strong>{' '}
            <EntityLabel entity={request.object} />
          </p>
          {explained && cause && (
            <div class="cause">
              <Denial cause={cause} request={request} explained={explained} />
            </div>
          )}
          {otherNames?.map((name) => (
            <p key={name.part}>{sentence(describeUnknownName(name))}</p>
          ))}
          {explained && (
            <p>
              Decided by <Decider decidedBy={explained.decidedBy} version={explained.policyVersion} />.
            </p>
          )}
        </div>
      </div>
      {explained && cause && <Remedies {...{ request, explained, cause, onLacking }} onWritten={onStale} />}
      {explained ? (
        <Reasons request={request} explained={explained} />
      ) : (
        <Notice tone="info">Seeing why needs the role audit.</Notice>
      )}
      <div class="muted footnote">
        <span>Revision {revision}</span>
        {explained && (
          <a href={link('history', { version: explained.policyVersion })}>Policy version {explained.policyVersion}</a>
        )}
        {recorded ? (
          <a href={link('audit', { record: recorded.id })}>Audit record</a>
        ) : (
          <span>Not recorded in the audit</span>
        )}
        {explained && (
          <span class="end">
            <AddStepButton request={request} allowed={allowed} />
          </span>
        )}
      </div>
    </>
  );
}

async function ask(
  store: StoreClient,
  request: AccessRequest,
  records: boolean,
  signal: AbortSignal,
): Promise<Answered> {
  const decide = (): Promise<Decision> => store.decide(request, { signal });
  const recorded = records ? await decide().catch(unlessForbidden) : undefined;
  const explained = await store.explain(request, { signal }).catch(unlessForbidden);
  if (!explained) {
    const decision = recorded ?? (await decide());
    return { ...decision, recorded: decision };
  }
  // A write may have come between the two, and the later answer is the one that is shown.
  const { decision: allowed, revision } = explained;
  return { allowed, revision, explained, recorded: recorded?.allowed === allowed ? recorded : undefined };
}
