import { FlaskConical, Undo2 } from 'lucide-preact';
import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { decodeText } from '../../lib/base/decode-text.ts';
import { LIMITS } from '../../lib/base/limits.ts';
import type { PolicyText } from '../../lib/client/index.ts';
import { ReviewDialog } from '../review/review-dialog.tsx';
import { useStore } from '../shell/contexts.ts';
import { useKeptQuestion } from '../shell/kept-question.ts';
import { pick } from '../shell/place.ts';
import { ErrorNotice } from '../ui/error-notice.tsx';
import { FileButton } from '../ui/file-button.tsx';
import { Notice } from '../ui/notice.tsx';
import { PathLegend } from '../ui/path-legend.tsx';
import { messageOf } from '../ui/words.ts';
import { ConflictNotice } from './conflict-notice.tsx';
import { asEdited, type Draft, useDraft } from './draft.ts';
import { Editor, type Spot } from './editor/editor.tsx';
import { FindingList } from './finding-list.tsx';
import { ModelDiagram } from './model-diagram.tsx';
import { lineOfPart } from './policy-parts.ts';
import { isSamePolicy, type Proposal } from './proposal.ts';
import { check, useCheck } from './use-check.ts';

export function PolicyView({ parameters }: { parameters: URLSearchParams }): VNode {
  const { inForce } = useStore();
  if (inForce.value) return <PolicyEditing inForce={inForce.value} {...pick(parameters, ['version', 'at'])} />;
  return (
    <div class="stack">
      <h1>Policy</h1>
      <ErrorNotice error={inForce.error} title="Could not load the policy" retry={inForce.reload} />
    </div>
  );
}

/** `at` names a part of that `version` to show. */
function PolicyEditing({ inForce, version, at }: { inForce: PolicyText; version: string; at: string }): VNode {
  const { store, policy, link } = useStore();
  const { draft, isEdited, isKept, keep, discard } = useDraft(store.name, inForce);
  const question = useKeptQuestion(store.name);
  const checked = useCheck(draft.text, policy?.model);
  const [shown, setShown] = useState<Spot>();
  const [proposal, setProposal] = useState<Proposal>();
  /** About the latest thing that was done. The next edit clears it. */
  const [notice, setNotice] = useState<VNode>();
  /** The service has said that this version is no longer in force, and the newer one has not been loaded. */
  const [refusedOver, setRefusedOver] = useState<PolicyText>();
  const isOvertaken = isEdited && !isSamePolicy(draft.base, inForce);
  const canReview = (isEdited || inForce.version === 0) && !isOvertaken;

  useLayoutEffect(() => {
    if (!at) return;
    // A draft, like another version, may have a different rule under that number.
    if (isEdited || Number(version) !== inForce.version) location.replace(link('history', { version, at }));
    else setShown({ line: lineOfPart(draft.text, at), column: 1 });
  }, [version, at]);

  const edit = (next: Draft, about?: VNode): void => {
    keep(next);
    setNotice(about);
  };
  const review = (): void => {
    if (!canReview) return;
    const { isValid, findings } = check(draft.text);
    if (isValid) {
      setNotice(undefined);
      setProposal({ over: inForce, text: draft.text });
      return;
    }
    setNotice(
      <Notice tone="error" title="Mend the errors first">
        The cursor is on the first one.
      </Notice>,
    );
    setShown(findings[0]);
  };
  const undoable = (title: string): VNode => (
    <Notice
      tone="info"
      title={title}
      actions={
        <button type="button" class="small" onClick={() => edit(draft)}>
          Undo
        </button>
      }
    />
  );
  const open = async (file: File): Promise<void> => {
    try {
      // UTF-16 takes twice the room.
      if (file.size > 2 * LIMITS.bodyBytes) throw new Error('the file is larger than the limit of 1 MB');
      const text = asEdited(decodeText(new Uint8Array(await file.arrayBuffer()), 'the file'));
      edit({ ...draft, text }, undoable('The file is now your draft'));
    } catch (error) {
      setNotice(
        <Notice tone="error" title="Could not open the file">
          {messageOf(error)} Choose a YAML or JSON policy, saved as UTF-8.
        </Notice>,
      );
    }
  };
  const resolve = (next: Draft, overlaps: boolean): void =>
    edit(
      next,
      overlaps ? (
        <Notice tone="warning" title="You both changed the same lines">
          Both are in the draft, between the marks {'<<<<<<<'} and {'>>>>>>>'}. Keep what you want, and delete the
          marks.
        </Notice>
      ) : (
        undoable(
          next.base.version === 0
            ? 'Your draft is now for a new store'
            : `Your draft now follows version ${next.base.version}`,
        )
      ),
    );

  return (
    <div class="stack fills">
      <div class="page-head">
        <h1>Policy</h1>
        <span class="tag">{inForce.version === 0 ? 'New store' : `Version ${inForce.version} in force`}</span>
        {isEdited && (
          <span class="tag draft">
            {isKept ? 'Draft, kept in this browser' : 'Draft, which this browser cannot keep'}
          </span>
        )}
        <div class="row end">
          {inForce.version === 0 && (
            <a class="button" href={link('decide')}>
              Start from an example
            </a>
          )}
          <FileButton onChoose={open}>Open a file</FileButton>
          {isEdited && (
            <button
              type="button"
              onClick={() => {
                discard();
                setNotice(undoable('The draft is discarded'));
              }}
            >
              <Undo2 />
              Discard the draft
            </button>
          )}
          <a class="button" href={link('tests')}>
            <FlaskConical />
            {isEdited ? 'Test the draft' : 'Test it'}
          </a>
          <button type="button" class="primary" disabled={!canReview} onClick={review}>
            Review and publish
          </button>
        </div>
      </div>
      {isOvertaken && <ConflictNotice draft={draft} inForce={inForce} onResolve={resolve} />}
      {isSamePolicy(refusedOver, inForce) && (
        <Notice tone="warning" title="Someone else has published first">
          Your draft is kept, and has not been published.
        </Notice>
      )}
      {notice}
      <div class="policy">
        <div class="card flush">
          <Editor
            kind="Policy"
            base={draft.base}
            text={draft.text}
            findings={checked.text === draft.text ? checked.findings : undefined}
            shown={shown}
            onChange={(text) => edit({ ...draft, text })}
            onReview={review}
          />
          <FindingList check={checked} onShow={(finding) => setShown({ ...finding })} />
        </div>
        <section class="card stack model" aria-labelledby="model-title">
          <div>
            <h2 id="model-title">Permitted relationships</h2>
            <p class="muted">
              {checked.isValid
                ? 'Which edges may join which types.'
                : checked.model
                  ? 'As they were before the errors.'
                  : 'They appear once the errors are mended.'}
            </p>
          </div>
          {checked.model && <ModelDiagram model={checked.model} />}
          <PathLegend />
        </section>
      </div>
      {proposal && (
        <ReviewDialog
          proposal={proposal}
          onClose={() => setProposal(undefined)}
          onOvertaken={() => {
            setProposal(undefined);
            setRefusedOver(proposal.over);
          }}
          onPublished={({ version }) => {
            setProposal(undefined);
            setNotice(
              <Notice tone="success" title={`Version ${version} is published`}>
                It decides every request from now on. <a href={link('decide', question)}>Try a decision</a>, or roll
                back from the <a href={link('history')}>history</a>.
              </Notice>,
            );
          }}
        />
      )}
    </div>
  );
}
