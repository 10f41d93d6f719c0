import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Preview } from '../../lib/client/index.ts';
import type { Rename } from '../../lib/model/edge.ts';
import { requireValidPolicy } from '../../lib/policy-file/check-policy.ts';
import type { AccessChange } from '../../lib/policy-file/comparison/access-change.ts';
import { comparePolicies } from '../../lib/policy-file/comparison/compare-policies.ts';
import { withEvidence } from '../../lib/policy-file/comparison/evidence.ts';
import type { Proposal } from '../policy/proposal.ts';
import { ErrorNotice } from '../ui/error-notice.tsx';
import { Loading, Notice } from '../ui/notice.tsx';
import type { Loaded } from '../ui/use-loaded.ts';
import { AccessChanges } from './access-changes.tsx';
import { summaryOf } from './review.ts';

interface Props {
  readonly proposal: Proposal;
  readonly compared: Loaded<readonly AccessChange[] | undefined>;
  readonly preview: Loaded<Preview | undefined>;
  /** Some part of the review has failed. */
  readonly isInDoubt: boolean;
  readonly canTry: boolean;
}

export function changesIn({ over, text }: Proposal, renames: readonly Rename[] | undefined): AccessChange[] {
  const read = (written: string) => requireValidPolicy(written, { isPublished: true });
  return comparePolicies(over.version === 0 ? undefined : read(over.text), read(text), renames);
}

/** The part of a review that comes from the two policies themselves, whatever has been asked lately. */
export function GivesAndTakes({ proposal, compared, preview, isInDoubt, canTry }: Props): VNode {
  const { version } = proposal.over;
  // Flips from another version have its rule numbers, and so are no evidence.
  const isOvertaken = preview.value !== undefined && preview.value.policyVersion !== version;
  const evidence = isOvertaken ? undefined : preview.value;
  const changes = useMemo(
    () => compared.value && withEvidence(compared.value, evidence?.changes ?? []),
    [compared.value, evidence],
  );
  const showsEvidence = version > 0 && !preview.loading;
  const summary = changes && showsEvidence && summaryOf(changes, evidence, isInDoubt || isOvertaken);
  return (
    <>
      <h3>{version === 0 ? 'What the rules give' : 'What the rules give and take'}</h3>
      {compared.error !== undefined ? (
        <ErrorNotice error={compared.error} title="Could not compare the rules" />
      ) : (
        !changes && <Loading what="the changes to access" />
      )}
      {summary && (
        <Notice tone={summary.tone} title={summary.title}>
          {summary.advice}
        </Notice>
      )}
      {isOvertaken && (
        <Notice tone="warning" title={`Version ${version} is no longer in force`}>
          Close the review, and reload the page to see what has been published since.
        </Notice>
      )}
      {version === 0 && changes?.length === 0 && <p class="muted">Nothing: this policy denies every request.</p>}
      {changes && <AccessChanges changes={changes} proposal={proposal} showsEvidence={showsEvidence} canTry={canTry} />}
    </>
  );
}
