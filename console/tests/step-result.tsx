import type { VNode } from 'preact';
import { counted } from '../../lib/base/text.ts';
import { sizeOfChange } from '../../lib/model/edge.ts';
import type { Step } from '../../lib/scenarios/scenario-steps.ts';
import { EntityLabel, Text } from '../ui/labels.tsx';
import type { Failure } from './run-saved.ts';
import { describeExpected, describeOutcome } from './run-words.ts';

const IN_FORCE = {
  passes: 'It passes under the policy in force, so your draft breaks it.',
  fails: 'It also fails under the policy in force.',
  'does not run': 'The scenario does not run under the policy in force.',
};

export function StepResultItem({ result, onShow }: { result: Failure; onShow(line: number): void }): VNode {
  const { step, passed, inForce } = result;
  return (
    <li>
      <button type="button" class="link" onClick={() => onShow(step.line)}>
        Line {step.line}
      </button>
      <div>
        {step.name !== undefined && (
          <strong>
            <Text>{step.name}</Text>
          </strong>
        )}
        <Asked step={step} />
        {passed ? (
          <small class="muted">{describeOutcome(result)}</small>
        ) : (
          <dl class="facts">
            <dt>Expected</dt>
            <dd>{describeExpected(result)}</dd>
            <dt>Got</dt>
            <dd>{describeOutcome(result)}</dd>
          </dl>
        )}
        {inForce && <small class="muted">{IN_FORCE[inForce]}</small>}
      </div>
    </li>
  );
}

function Asked({ step }: { step: Step }): VNode {
  const request = 'write' in step ? step.guard : step;
  return (
    <span class="phrase">
      {'write' in step && `Write ${counted(sizeOfChange(step.write), 'change')}${request ? ' if' : ''} `}
      {'list' in step && `List ${step.list}: `}
      {request && (
        <>
          <EntityLabel entity={request.subject} href={null} />{' '}
          <code>
            <Text>{request.action || '*'}</Text>
          </code>{' '}
          <EntityLabel entity={request.object} href={null} />
        </>
      )}
    </span>
  );
}
