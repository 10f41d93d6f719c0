import type { ComponentChildren, VNode } from 'preact';
import type { DecidedBy } from '../../lib/model/decided-by.ts';
import type { PolicyPart } from '../policy/policy-parts.ts';
import { useStore } from '../shell/contexts.ts';
import { deciderOf } from './labels.tsx';

interface Props {
  readonly part: PolicyPart;
  /** Of the policy. Another version may number its rules differently. */
  readonly version: number;
  readonly children: ComponentChildren;
}

/** Leads to a rule's line. */
export function RuleLink({ part, version, children }: Props): VNode {
  return <a href={useStore().link('policy', { version, at: part })}>{children}</a>;
}

/** What settled a decision, in words that follow "decided by". */
export function Decider({ decidedBy, version }: { decidedBy: DecidedBy; version: number }): VNode {
  const { kind } = decidedBy;
  return (
    <RuleLink
      part={kind === 'rule' ? `rule-${decidedBy.rule}` : kind === 'undeclared-type' ? 'types' : 'defaults'}
      version={version}
    >
      {deciderOf({ decidedBy })}
    </RuleLink>
  );
}
