import type { VNode } from 'preact';
import type { AccessRequest, Explained } from '../../lib/client/index.ts';
import { describeUnknownName } from '../../lib/model/decider-text.ts';
import { endsOf } from '../../lib/model/edge.ts';
import { type Entity, isWildcard, typeOf } from '../../lib/model/entity.ts';
import type { NearMiss } from '../../lib/model/explanation.ts';
import { EdgeLabel, EntityLabel, Text, Time } from '../ui/labels.tsx';
import { RuleLink } from '../ui/rule-link.tsx';
import { sentence } from '../ui/words.ts';
import type { DenialCause } from './denial-cause.ts';
import { Condition, GateClosed, UnmetCondition } from './near-miss.tsx';
import { storedEdgeOf } from './walk.tsx';

interface Props {
  readonly request: AccessRequest;
  readonly explained: Explained;
}

/** Why a request was denied, in a sentence. */
export function Denial({ cause, request, explained }: Props & { cause: DenialCause }): VNode {
  const version = explained.policyVersion;
  switch (cause.kind) {
    case 'undeclared-type':
      return (
        <p>
          The policy declares no type “<Text>{cause.type}</Text>”.
        </p>
      );
    case 'expired':
      return (
        <>
          <p>It would be allowed, but {cause.edges.length === 1 ? 'an edge has' : 'these edges have'} expired:</p>
          {cause.edges.map((edge, index) => (
            <p key={index} class="phrase">
              <EdgeLabel edge={endsOf(edge)} /> on <Time at={edge.expires ?? ''} />
            </p>
          ))}
        </>
      );
    case 'deny-rule':
      return (
        <p>
          The subject is <Text>{cause.principal}</Text> here, and a rule denies that principal this action.
        </p>
      );
    case 'unknown':
      return <p>{sentence(describeUnknownName(cause.name))}</p>;
    case 'unmet-rule':
      return (
        <p>
          <RuleLink part={`rule-${cause.rule.rule}`} version={version}>
            Rule {cause.rule.rule}
          </RuleLink>{' '}
          would allow <Text>{cause.rule.principal}</Text>, but its condition <Condition cause={cause.rule} />.
        </p>
      );
    case 'near-miss':
      return <Stopped miss={cause.miss} version={version} />;
    case 'default':
      return <p>The default for this {cause.of} is to deny, and no rule allows this.</p>;
    case 'no-rule':
      return (
        <p>
          No rule lets any <code>{typeOf(request.subject)}</code> do this to that object.
        </p>
      );
  }
}

function Stopped({ miss, version }: { miss: NearMiss; version: number }): VNode {
  const principal = (
    <RuleLink part={`matching-${miss.rule}`} version={version}>
      <Text>{miss.principal}</Text>
    </RuleLink>
  );
  if (miss.hiddenBy && miss.cause !== 'hidden') {
    return (
      <p>
        The subject cannot be {principal}, since{' '}
        <RuleLink part={`matching-${miss.hiddenBy}`} version={version}>
          matching rule {miss.hiddenBy}
        </RuleLink>{' '}
        matches first.
      </p>
    );
  }
  switch (miss.cause) {
    case 'gate-closed':
      return <GateClosed miss={miss} version={version} />;
    case 'edge-condition-false':
      return (
        <>
          <p>
            The way to {principal} has an edge whose condition <code>{miss.when}</code> is false:
          </p>
          <EdgeLabel edge={storedEdgeOf(miss.edge)} />
        </>
      );
    case 'excluded':
      return (
        <p>
          The subject would be {principal}, but is excluded by <code>{miss.unless}</code>.
        </p>
      );
    case 'condition-false':
      return (
        <p>
          The subject would be {principal}, but the condition <Condition cause={miss} />.
        </p>
      );
    case 'condition-failed':
      return (
        <>
          <p>The subject may or may not be {principal}, and is denied either way.</p>
          <UnmetCondition cause={miss} />
        </>
      );
    case 'hidden':
      return <p>The subject would be {principal}, but an earlier rule matches first.</p>;
    case 'missing-step':
      return miss.missing ? (
        <p>
          The subject is not {principal}: there is no <code>{miss.missing.relation}</code> edge from{' '}
          <End entity={miss.missing.reversed ? miss.missing.leadsTo : miss.reached} /> to{' '}
          <End entity={miss.missing.reversed ? miss.reached : miss.missing.leadsTo} />.
        </p>
      ) : (
        <p>The subject is not {principal}, since it is not the object itself.</p>
      );
    default:
      return <p>The subject is not {principal}. The graph is too large to trace why.</p>;
  }
}

function End({ entity }: { entity: Entity }): VNode {
  return isWildcard(entity) ? <>any {typeOf(entity)}</> : <EntityLabel entity={entity} />;
}
