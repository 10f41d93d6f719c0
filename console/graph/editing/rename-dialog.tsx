import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { PolicyText } from '../../../lib/client/index.ts';
import type { Rename } from '../../../lib/model/edge.ts';
import type { Proposal } from '../../policy/proposal.ts';
import { ReviewDialog } from '../../review/review-dialog.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { Choice, Field, submitting } from '../../ui/form.tsx';
import type { Loaded } from '../../ui/use-loaded.ts';
import { sentence } from '../../ui/words.ts';
import { EdgeCount } from '../edge-count.tsx';
import { renameRelation } from './rename.ts';

interface Props {
  readonly inForce: Loaded<PolicyText>;
  readonly relations: readonly string[];
  onRenamed(rename: Rename): void;
  onClose(): void;
}

/** Rewrites the policy in force, and hands it to the review that every publish has. */
export function RenameDialog({ inForce, relations, onRenamed, onClose }: Props): VNode {
  const [from, setFrom] = useState(relations[0] ?? '');
  const [to, setTo] = useState('');
  const [problem, setProblem] = useState<string>();
  const [proposal, setProposal] = useState<Proposal>();
  const review = (): void => {
    const over = inForce.value as PolicyText;
    const renamed = renameRelation(over.text, { from, to });
    setProblem('problem' in renamed ? sentence(renamed.problem) : undefined);
    if ('text' in renamed) setProposal({ over, text: renamed.text });
  };
  if (proposal) {
    return (
      <ReviewDialog
        proposal={proposal}
        onPublished={() => onRenamed({ from, to })}
        onOvertaken={() => {
          setProposal(undefined);
          setProblem('Someone else has just published, so nothing was renamed. Review the rename again.');
        }}
        onClose={() => setProposal(undefined)}
      />
    );
  }
  return (
    <Dialog title="Rename a relation" onClose={onClose}>
      <form class="stack" onSubmit={submitting(review)}>
        <Choice
          label="Relation"
          value={from}
          options={[...new Set([...relations, from])]}
          onChange={setFrom}
          autofocus
        />
        <Field label="New name" problem={problem}>
          {(control) => <input {...control} value={to} onInput={(event) => setTo(event.currentTarget.value)} />}
        </Field>
        <p>
          <code>{from}</code> has <EdgeCount filters={[{ relation: from }]} />.
        </p>
        <p class="muted">
          One publish renames them all, and needs the <code>admin</code> role. Your applications can go on writing the
          old name while the policy keeps it under <code>formerly</code>, but answers use the new one.
        </p>
        <div class="row end">
          <button type="button" onClick={onClose}>
            Cancel
          </button>
          <button type="submit" class="primary" disabled={inForce.loading}>
            Review the rename
          </button>
        </div>
      </form>
    </Dialog>
  );
}
