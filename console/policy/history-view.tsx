import { Undo2 } from 'lucide-preact';
import type { VNode } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { PolicyText } from '../../lib/client/index.ts';
import { ReviewDialog } from '../review/review-dialog.tsx';
import { useStore } from '../shell/contexts.ts';
import { go } from '../shell/place.ts';
import { ErrorNotice } from '../ui/error-notice.tsx';
import { Text, Time } from '../ui/labels.tsx';
import { Loading, Notice } from '../ui/notice.tsx';
import { PageEnd, usePager } from '../ui/paging.tsx';
import { useLoaded } from '../ui/use-loaded.ts';
import { asEdited } from './draft.ts';
import { lineOfPart } from './policy-parts.ts';
import type { Proposal } from './proposal.ts';
import { TextDiff } from './text-diff.tsx';

const PAGE_SIZE = 25;

export function HistoryView({ parameters }: { parameters: URLSearchParams }): VNode {
  const { store, inForce, link } = useStore();
  const latest = inForce.value?.version;
  // A store that was deleted and made again may have come to the same version.
  const latestText = inForce.value?.text;
  const versions = usePager((signal) => store.policyVersions({ pageSize: PAGE_SIZE, signal }), [latest, latestText]);
  const chosen = Number(parameters.get('version')) || latest;
  const [proposal, setProposal] = useState<Proposal>();
  const [notice, setNotice] = useState<VNode>();
  const end = (about: VNode): void => {
    setProposal(undefined);
    setNotice(about);
  };
  const propose = ({ version, text }: PolicyText): void => {
    if (inForce.value) setProposal({ over: inForce.value, text, restores: version });
  };
  return (
    <div class="stack">
      <div class="page-head">
        <h1>History</h1>
        <p class="muted">Every version is kept. A rollback publishes an earlier text as a new one.</p>
      </div>
      {notice}
      <div class="history">
        <nav class="card stack" aria-label="Versions">
          <ul class="choices">
            {versions.items.map(({ version, at, caller }) => (
              <li key={version}>
                <a href={link('history', { version })} aria-current={version === chosen}>
                  <strong>Version {version}</strong>
                  {version === latest && <span class="tag live">In force</span>}
                  <small class="muted">
                    <Time at={at} /> · <Text>{caller}</Text>
                  </small>
                </a>
              </li>
            ))}
          </ul>
          <PageEnd pager={versions} what="versions" />
        </nav>
        {chosen !== undefined && (
          <Version
            key={latestText}
            version={chosen}
            at={parameters.get('at') ?? ''}
            onRollBack={latest !== undefined && chosen < latest ? propose : undefined}
          />
        )}
      </div>
      {proposal && (
        <ReviewDialog
          proposal={proposal}
          onClose={() => setProposal(undefined)}
          onOvertaken={() =>
            end(
              <Notice tone="warning" title="Someone else has published first">
                Nothing was rolled back. Look at the newest version before you try again.
              </Notice>,
            )
          }
          onPublished={({ version }) => {
            end(
              <Notice tone="success" title={`Version ${proposal.restores} is in force again, as version ${version}`} />,
            );
            go(link('history', { version }));
          }}
        />
      )}
    </div>
  );
}

interface VersionProps {
  readonly version: number;
  /** A part of it to show, or empty. */
  readonly at: string;
  onRollBack?(to: PolicyText): void;
}

function Version({ version, at, onRollBack }: VersionProps): VNode {
  const { store } = useStore();
  const { value, error, reload } = useLoaded(
    async (signal) => [
      await store.policy(version, { signal }),
      version > 1 ? await store.policy(version - 1, { signal }) : undefined,
    ],
    [version],
  );
  const [policy, earlier] = value ?? [];
  return (
    <section class="card stack" aria-labelledby="version-title">
      <div class="row spread">
        <h2 id="version-title">Version {version}</h2>
        {policy && onRollBack && (
          <button type="button" onClick={() => onRollBack(policy)}>
            <Undo2 />
            Roll back to this version
          </button>
        )}
      </div>
      {error !== undefined && <ErrorNotice error={error} title="Could not load this version" retry={reload} />}
      {!policy && error === undefined && <Loading what="the text" />}
      {policy && earlier && (
        <>
          <h3>Changes from version {earlier.version}</h3>
          <TextDiff before={earlier.text} after={policy.text} label={`Changes from version ${earlier.version}`} />
        </>
      )}
      {policy && (
        <details open={!earlier || at !== ''}>
          <summary>The whole text</summary>
          <WholeText text={policy.text} at={at} />
        </details>
      )}
    </section>
  );
}

function WholeText({ text, at }: { text: string; at: string }): VNode {
  const line = useMemo(() => (at ? lineOfPart(text, at) : undefined), [text, at]);
  const mark = useRef<HTMLElement>(null);
  useEffect(() => mark.current?.scrollIntoView({ block: 'center' }), [text, line]);
  if (line === undefined) return <pre>{text}</pre>;
  const lines = asEdited(text).split(/(?<=\n)/);
  return (
    <pre>
      {lines.slice(0, line - 1).join('')}
      <mark ref={mark}>{lines[line - 1]}</mark>
      {lines.slice(line).join('')}
    </pre>
  );
}
