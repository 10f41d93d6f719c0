import { merge } from 'node-diff3';
import type { VNode } from 'preact';
import type { PolicyText } from '../../lib/client/index.ts';
import { useStore } from '../shell/contexts.ts';
import { ErrorNotice } from '../ui/error-notice.tsx';
import { Text, Time } from '../ui/labels.tsx';
import { Notice } from '../ui/notice.tsx';
import { useLoaded } from '../ui/use-loaded.ts';
import { asEdited, type Draft } from './draft.ts';
import { TextDiff } from './text-diff.tsx';

interface Props {
  readonly draft: Draft;
  readonly inForce: PolicyText;
  /** `overlaps` says that the text has conflict markers, which no policy can hold. */
  onResolve(draft: Draft, overlaps: boolean): void;
}

/** Someone has published since the draft was begun. */
export function ConflictNotice({ draft, inForce, onResolve }: Props): VNode {
  const { store, ownVersion } = useStore();
  const { version } = inForce;
  const newest = useLoaded((signal) => store.policyVersions({ pageSize: 1, signal }).page(), [version]).value?.items[0];
  const base = useLoaded(
    async (signal) => (draft.base === 0 ? '' : (await store.policy(draft.base, { signal })).text),
    [draft.base],
  );
  const combine = (): void => {
    const [mine, common, theirs] = [draft.text, base.value ?? '', inForce.text].map((text) =>
      asEdited(text).split('\n'),
    ) as [string[], string[], string[]];
    const { conflict, result } = merge(mine, common, theirs, { label: { a: 'your draft', b: `version ${version}` } });
    onResolve({ base: version, text: result.join('\n') }, conflict);
  };
  const actions = (
    <>
      <button type="button" class="small primary" disabled={base.value === undefined} onClick={combine}>
        Merge their changes into my draft
      </button>
      <button type="button" class="small" onClick={() => onResolve({ ...draft, base: version }, false)}>
        Keep my draft without them
      </button>
    </>
  );
  return (
    <Notice
      tone="warning"
      title={
        ownVersion === version ? 'You have published since this draft was begun' : 'Someone else has published first'
      }
      actions={actions}
    >
      <p>
        Version {version} is now in force
        {newest?.version === version && (
          <>
            , published by <Text>{newest.caller}</Text> on <Time at={newest.at} />
          </>
        )}
        . Your draft is kept, and has not been published. It was begun{' '}
        {draft.base === 0 ? 'before the store existed' : `on version ${draft.base}`}.
      </p>
      {base.value !== undefined && (
        <details>
          <summary>See what they changed</summary>
          <TextDiff before={base.value} after={inForce.text} label="Their changes" />
        </details>
      )}
      {base.error !== undefined && (
        <ErrorNotice error={base.error} title="Could not load their changes" retry={base.reload} />
      )}
    </Notice>
  );
}
