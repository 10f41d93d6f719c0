import type { ComponentChildren, VNode } from 'preact';
import { counted } from '../../lib/base/text.ts';
import type { AccessRequest, Explained } from '../../lib/client/index.ts';
import { PRINCIPALS_INCOMPLETE } from '../../lib/model/decider-text.ts';
import type { NearMiss } from '../../lib/model/explanation.ts';
import { useStore } from '../shell/contexts.ts';
import { Text } from '../ui/labels.tsx';
import { RuleLink } from '../ui/rule-link.tsx';
import { sentence } from '../ui/words.ts';
import { nearestFirst } from './denial-cause.ts';
import { Condition, Miss } from './near-miss.tsx';
import { Walk } from './walk.tsx';

const MISSES_SHOWN = 4;

/** Why a request was decided as it was: the paths that hold, those that broke off, and the rules that applied. */
export function Reasons({ request, explained }: { request: AccessRequest; explained: Explained }): VNode {
  const { matches, nearMisses, rules, unmetRules, decidedBy, policyVersion: version } = explained;
  const { policy } = useStore();
  const misses = nearestFirst(nearMisses, policy).map((miss) => (
    <RuleCard key={miss.rule} {...miss} version={version} tone="broken">
      <Miss request={request} miss={miss} version={version} />
    </RuleCard>
  ));
  return (
    <>
      {matches.length > 0 && <h3>Paths that hold</h3>}
      {matches.length > 0 && (
        <div class="rule-cards">
          {matches.map(({ witness, moreWitnesses = [], gates = [], ...match }) => (
            <RuleCard key={match.rule} {...match} version={version} tone="holds">
              {[witness, ...moreWitnesses].map((walked, index) => {
                // A rule's gates come in one list for all of its paths.
                const own = gates.filter(({ gate }) => [match.simpleForm].flat()[index]?.includes(`[${gate}]`));
                return walked.length + own.length > 0 ? (
                  <Walk key={index} start={request.subject} walked={walked} gates={own} />
                ) : (
                  <p key={index}>
                    {match.path === 'any' ? 'This holds for every request.' : 'The subject is the object.'}
                  </p>
                );
              })}
            </RuleCard>
          ))}
        </div>
      )}
      {explained.principalsIncomplete && <p class="muted">{sentence(PRINCIPALS_INCOMPLETE)}</p>}
      {rules.length + unmetRules.length > 0 && <h3>Rules for those principals</h3>}
      {rules.length + unmetRules.length > 0 && (
        <ul class="rules">
          {[...rules.map((rule) => ({ ...rule, cause: undefined })), ...unmetRules].map((rule) => (
            <li key={rule.rule}>
              <span>
                <RuleLink part={`rule-${rule.rule}`} version={version}>
                  Rule {rule.rule}
                </RuleLink>{' '}
                {rule.effect === 'allow' ? 'allows' : 'denies'}{' '}
                <strong>
                  <Text>{rule.principal}</Text>
                </strong>
                {rule.cause && (
                  <>
                    , but <Condition cause={rule} />
                  </>
                )}
              </span>
              {decidedBy.kind === 'rule' && decidedBy.rule === rule.rule && <span class="tag live">Decides</span>}
            </li>
          ))}
        </ul>
      )}
      {misses.length > 0 && <h3>Paths that broke off</h3>}
      {misses.length > 0 && <div class="rule-cards">{misses.slice(0, MISSES_SHOWN)}</div>}
      {misses.length > MISSES_SHOWN && (
        <details>
          <summary>{counted(misses.length - MISSES_SHOWN, 'more path')}</summary>
          <div class="rule-cards">{misses.slice(MISSES_SHOWN)}</div>
        </details>
      )}
      {matches.length + misses.length === 0 &&
        !explained.principalsIncomplete &&
        decidedBy.kind !== 'undeclared-type' && (
          <p class="muted">
            No principal matched{!explained.decision && ', and no rule would allow this action on this object'}.
          </p>
        )}
    </>
  );
}

type RuleCardProps = Pick<NearMiss, 'rule' | 'principal' | 'path'> & {
  version: number;
  tone: string;
  children: ComponentChildren;
};

function RuleCard({ rule, principal, path, version, tone, children }: RuleCardProps): VNode {
  return (
    <div class={`rule-card ${tone}`}>
      <div class="row spread">
        <h4>
          <Text>{principal}</Text>
        </h4>
        <small>
          <RuleLink part={`matching-${rule}`} version={version}>
            matching rule {rule}
          </RuleLink>
        </small>
      </div>
      {[path].flat().map((text, index) => (
        <code key={index} class="path">
          {text}
        </code>
      ))}
      {children}
    </div>
  );
}
