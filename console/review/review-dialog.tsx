import type { VNode } from 'preact';
import { counted } from '../../lib/base/text.ts';
import { hasCode } from '../../lib/client/errors.ts';
import type { Edge, Published } from '../../lib/client/index.ts';
import type { AttributeValue } from '../../lib/model/attribute.ts';
import { describeFinding } from '../policy/editor/editor.tsx';
import { type Proposal, publishProposal } from '../policy/proposal.ts';
import { TextDiff } from '../policy/text-diff.tsx';
import { useStore } from '../shell/contexts.ts';
import { SavedTests } from '../tests/saved-tests.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { ErrorNotice } from '../ui/error-notice.tsx';
import { JsonValue } from '../ui/json-value.tsx';
import { EdgeLabel, EntityLabel } from '../ui/labels.tsx';
import { Loading, Notice } from '../ui/notice.tsx';
import { useAction, useIsShown } from '../ui/use-action.ts';
import { useLoaded } from '../ui/use-loaded.ts';
import { Flips } from './flips.tsx';
import { changesIn, GivesAndTakes } from './gives-and-takes.tsx';
import { RenameNotice } from './rename-notice.tsx';
import { renamingOf } from './renames.ts';
import { TryRequest } from './try-request.tsx';

interface Props {
  readonly proposal: Proposal;
  onPublished(published: Published): void;
  /** Someone else has published over the same version. */
  onOvertaken(): void;
  onClose(): void;
}

export function ReviewDialog({ proposal, onPublished, onOvertaken, onClose }: Props): VNode {
  const { store, inForce, onPublished: takePublished } = useStore();
  const { over, text, restores } = proposal;
  const isNew = over.version === 0;
  const renaming = useLoaded((signal) => renamingOf(store, proposal, signal), [proposal]);
  const { renames = [], canPreview = true } = renaming.value ?? {};
  const isCompared = !isNew && canPreview;
  const preview = useLoaded(
    async (signal) => (isCompared ? store.previewPolicy(text, { signal }) : undefined),
    [text, isCompared],
  );
  const compared = useLoaded(
    async () => (renaming.loading ? undefined : changesIn(proposal, renaming.value?.renames)),
    [proposal, renaming.loading],
  );
  const isShown = useIsShown();
  const publish = useAction('Publishing failed', async () => {
    try {
      const published = await publishProposal(store, proposal);
      takePublished({ text, version: published.version });
      if (isShown()) onPublished(published);
    } catch (error) {
      inForce.reload();
      if (!hasCode(error, 'version_mismatch') || !isShown()) throw error;
      onOvertaken();
    }
  });
  const isRefused = hasCode(preview.error, 'stranded_edges', 'invalid_policy', 'forbidden');
  const hasNoAudit = hasCode(preview.error, 'unsupported');
  const canTry = isCompared && !isRefused;
  const verb = restores
    ? `Roll back to version ${restores}`
    : isNew
      ? 'Create the store'
      : `Publish as version ${over.version + 1}`;
  const actions = (
    <>
      {publish.failure && <Refused {...publish.failure} />}
      <button type="button" disabled={publish.running} onClick={onClose}>
        Cancel
      </button>
      <button
        type="button"
        class="primary"
        disabled={renaming.loading || compared.loading || preview.loading || isRefused}
        aria-busy={publish.running}
        onClick={publish.run}
      >
        {verb}
      </button>
    </>
  );
  const warnings = preview.value?.warnings ?? [];
  return (
    <Dialog
      wide
      title={restores ? 'Review the rollback' : 'Review before publishing'}
      actions={actions}
      isHeld={publish.running}
      onClose={onClose}
    >
      {renames.length > 0 && <RenameNotice renames={renames} />}
      {renaming.error !== undefined && (
        <ErrorNotice error={renaming.error} title="Could not look for renamed relations" retry={renaming.reload} />
      )}
      {isRefused && <Refused error={preview.error} title="This cannot be published" retry={preview.reload} />}
      <GivesAndTakes
        proposal={proposal}
        compared={compared}
        preview={preview}
        isInDoubt={renaming.error !== undefined || (preview.error !== undefined && !hasNoAudit)}
        canTry={canTry}
      />
      {!isNew && !isRefused && <h3>Decisions that would flip</h3>}
      {!canPreview && (
        <Notice tone="warning" title="Decisions cannot be compared">
          This undoes a rename that the policy in force no longer lists under <code>formerly</code>.
        </Notice>
      )}
      {isCompared && preview.loading && <Loading what="the comparison" />}
      {preview.value && <Flips preview={preview.value} />}
      {preview.value?.edgesChecked === false && (
        <Notice
          tone="warning"
          title="The store is too large to check here for edges and attributes that this policy does not permit"
        >
          If there are any, this comparison is unreliable, and publishing will be refused.
        </Notice>
      )}
      {hasNoAudit ? (
        <Notice tone="info" title="Nothing to compare">
          This deployment keeps decisions only in CloudWatch. Try requests of your own below.
        </Notice>
      ) : (
        preview.error !== undefined &&
        !isRefused && <ErrorNotice error={preview.error} title="Could not compare" retry={preview.reload} />
      )}
      {canTry && (
        <details>
          <summary>Try a request of your own</summary>
          <TryRequest text={text} />
        </details>
      )}
      <div class="saved-in-review">
        <SavedTests text={text} />
      </div>
      <h3>{isNew ? 'The first policy' : `Changes from version ${over.version}`}</h3>
      <TextDiff before={over.text} after={text} label="Changes to the text" />
      {warnings.length > 0 && (
        <Notice tone="warning" title={counted(warnings.length, 'warning')}>
          {warnings.map((warning, index) => (
            <p key={index}>
              Line {warning.line}: {describeFinding(warning)}
            </p>
          ))}
        </Notice>
      )}
    </Dialog>
  );
}

interface Stranded {
  readonly examples?: readonly Edge[];
  readonly attributeExamples?: readonly AttributeValue[];
}

function Refused({ error, title, retry }: { error: unknown; title: string; retry?(): void }): VNode {
  const { examples = [], attributeExamples = [] }: Stranded = hasCode(error, 'stranded_edges') ? error.details : {};
  return (
    <ErrorNotice error={error} title={title} retry={retry}>
      {examples.map((edge, index) => (
        <p key={index}>
          <EdgeLabel edge={edge} />
        </p>
      ))}
      {attributeExamples.map(({ entity, attribute, value }) => (
        <p key={`${entity} ${attribute}`} class="phrase">
          <EntityLabel entity={entity} href={null} /> <code>{attribute}</code> is <JsonValue value={value} />
        </p>
      ))}
    </ErrorNotice>
  );
}
