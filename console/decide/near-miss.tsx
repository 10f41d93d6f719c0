import type { VNode } from 'preact';
import type { AccessRequest } from '../../lib/client/index.ts';
import type { ConditionCause, ConditionPlace, GateReason, NearMiss } from '../../lib/model/explanation.ts';
import { EdgeLabel, EntityLabel, Text } from '../ui/labels.tsx';
import { RuleLink } from '../ui/rule-link.tsx';
import { GateName, GateStop, MissingStep, Step, storedEdgeOf, Walk } from './walk.tsx';

interface Props<Miss = NearMiss> {
  readonly request: AccessRequest;
  readonly miss: Miss;
  readonly version: number;
}

/** What kept a matching rule from matching. */
export function Miss({ request, miss, version }: Props): VNode {
  return (
    <>
      {'failedPath' in miss && typeof miss.path !== 'string' && (
        <p>
          It lacks <code>{miss.failedPath}</code>.
        </p>
      )}
      <Cause request={request} miss={miss} version={version} />
      {miss.hiddenBy && miss.cause !== 'hidden' && (
        <small class="muted">Matching rule {miss.hiddenBy} would match first anyway.</small>
      )}
    </>
  );
}

function Cause({ request, miss, version }: Props): VNode {
  const { subject } = request;
  switch (miss.cause) {
    case 'missing-step':
      return <BrokenWalk request={request} miss={miss} />;
    case 'gate-closed':
      return (
        <>
          <Walk start={subject} walked={miss.walked} stop={<GateStop gate={miss.gate} />} />
          <GateClosed miss={miss} version={version} />
          {'witness' in miss.because && miss.because.witness.length > 0 && (
            <Walk start={miss.because.key === 'unless' ? subject : miss.at} walked={miss.because.witness} />
          )}
        </>
      );
    case 'edge-condition-false':
      return (
        <>
          <Walk start={subject} walked={miss.walked} stop={<Step edge={miss.edge} isFalse />} />
          <p>
            This edge exists, but does not count, because <code>{miss.when}</code> is false:
          </p>
          <EdgeLabel edge={storedEdgeOf(miss.edge)} />
        </>
      );
    case 'excluded':
      return (
        <>
          <p>
            It is excluded by <code>{miss.unless}</code>:
          </p>
          <Walk start={subject} walked={miss.witness} />
        </>
      );
    case 'condition-false':
    case 'condition-failed':
      return <UnmetCondition cause={miss} />;
    case 'hidden':
      return (
        <p>
          It holds, but{' '}
          <RuleLink part={`matching-${miss.hiddenBy ?? 0}`} version={version}>
            matching rule {miss.hiddenBy}
          </RuleLink>{' '}
          matched first.
        </p>
      );
    case 'wrong-types':
      return <p>This path cannot join these two types.</p>;
    case 'too-large':
      return <p>The graph is too large to trace this path.</p>;
  }
}

function BrokenWalk({ request, miss }: Omit<Props<NearMiss & { cause: 'missing-step' }>, 'version'>): VNode {
  const { walked, missing, simpleForm } = miss;
  const mayBeBarred = [simpleForm].flat().some((path) => path.includes('[')) || walked.some((edge) => edge.condition);
  return (
    <>
      {missing ? (
        <Walk
          start={request.subject}
          walked={walked}
          stop={<MissingStep missing={missing} object={request.object} />}
        />
      ) : (
        <p>The subject is not the object.</p>
      )}
      {missing && mayBeBarred && (
        <small class="muted">
          Gates and conditions on edges were not checked here, so this step may not be all that is missing.
        </small>
      )}
      {!miss.exhaustive && <small class="muted">The graph is wide here, so another walk may get further.</small>}
    </>
  );
}

export function GateClosed({ miss, version }: Omit<Props<NearMiss & { cause: 'gate-closed' }>, 'request'>): VNode {
  return (
    <p>
      The gate{' '}
      <RuleLink part={`gate-${miss.gate}`} version={version}>
        <GateName gate={miss.gate} />
      </RuleLink>{' '}
      is closed at <EntityLabel entity={miss.at} />, because <Because reason={miss.because} />
    </p>
  );
}

function Because({ reason }: { reason: GateReason }): VNode {
  if (reason.key === 'when') {
    return (
      <>
        <code>{reason.when}</code> is false.
      </>
    );
  }
  return (
    <>
      <code>
        {reason.key}: {reason.path}
      </code>{' '}
      {PATH_REASONS[reason.key]}.
    </>
  );
}

const PATH_REASONS = {
  path: 'does not hold from the subject to it',
  unless: 'holds from the subject to it',
  has: 'leads nowhere from it',
  lacks: 'leads somewhere from it',
};

/** None of these says that the path holds, since a failed condition on the way may leave that open. */
export function UnmetCondition({ cause }: { cause: ConditionCause & ConditionPlace }): VNode {
  const { edge, gate, at } = cause;
  const unmet = <Condition cause={cause} />;
  if (edge) {
    return (
      <>
        <p>It depends on this edge, where {unmet}.</p>
        <EdgeLabel edge={edge} />
      </>
    );
  }
  if (!gate || !at) return <p>Its condition {unmet}.</p>;
  return (
    <p>
      It depends on the gate <GateName gate={gate} /> at <EntityLabel entity={at} />, where {unmet}.
    </p>
  );
}

export function Condition({ cause }: { cause: ConditionCause }): VNode {
  return (
    <>
      <code>{cause.when}</code>{' '}
      {cause.cause === 'condition-false' ? (
        'is false'
      ) : (
        <>
          has no value: <Text>{cause.failure}</Text>
        </>
      )}
    </>
  );
}
