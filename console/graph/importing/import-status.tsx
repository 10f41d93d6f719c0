import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { counted, formatCount, printable } from '../../../lib/base/text.ts';
import type { FileCheck, RowProblem } from '../../../lib/edge-files/transfer/edge-import.ts';
import { ErrorNotice } from '../../ui/error-notice.tsx';
import { EdgeLabel } from '../../ui/labels.tsx';
import { Notice } from '../../ui/notice.tsx';
import { sentence } from '../../ui/words.ts';
import type { CheckedFile, ConditionCounts } from './check-file.ts';

export type Stage =
  | { readonly name: 'checking'; readonly done: number; readonly of: number }
  | ({ readonly name: 'checked' } & CheckedFile)
  | { readonly name: 'writing' | 'waiting' | 'stopped' | 'written'; readonly done: number; readonly of: number }
  | { readonly name: 'failed'; readonly error: unknown; readonly done?: number };

export const HOW_TO_FINISH = 'Import the same file again to finish: adding an edge twice does no harm.';

export function describeStop({ done, of }: { done: number; of: number }): string {
  return `The import stopped after at least ${formatCount(done)} of ${counted(of, 'edge')}`;
}

export function Status({ stage }: { stage: Stage }): VNode {
  switch (stage.name) {
    case 'checking':
      return <Progress label="Checking every row…" {...stage} />;
    case 'writing':
    case 'waiting': {
      const waiting = stage.name === 'waiting' ? ' Waiting for the service to catch up…' : '';
      return (
        <Progress label={`Written ${formatCount(stage.done)} of ${counted(stage.of, 'edge')}.${waiting}`} {...stage} />
      );
    }
    case 'checked':
      return (
        <>
          {stage.warnings.length > 0 && <Warnings warnings={stage.warnings} />}
          {stage.check.problemCount === 0 && <Conditions {...stage.conditions} />}
          <Checked check={stage.check} />
        </>
      );
    case 'written':
      return <Notice tone="success" title={`Imported ${counted(stage.done, 'edge')}`} />;
    case 'stopped':
      return (
        <Notice tone="warning" title={describeStop(stage)}>
          {HOW_TO_FINISH}
        </Notice>
      );
    case 'failed':
      return stage.done === undefined ? (
        <ErrorNotice error={stage.error} title="Could not read the file" />
      ) : (
        <ErrorNotice error={stage.error} title={`The import failed after ${counted(stage.done, 'edge')}`}>
          <p>{HOW_TO_FINISH}</p>
        </ErrorNotice>
      );
  }
}

function Progress({ label, done, of }: { label: string; done: number; of: number }): VNode {
  return (
    <label class="progress">
      {label}
      <progress value={done} max={of} />
    </label>
  );
}

function Warning({ title, children }: { title: string; children: ComponentChildren }): VNode {
  const box = useRef<HTMLDivElement>(null);
  // Many columns would push it out of sight, while the button to import stays in it.
  useEffect(() => void box.current?.scrollIntoView({ block: 'nearest' }), []);
  return (
    <div ref={box}>
      <Notice tone="warning" title={title}>
        {children}
      </Notice>
    </div>
  );
}

function Warnings({ warnings }: { warnings: readonly RowProblem[] }): VNode {
  return (
    <Warning title="The file may not say what was meant">
      {warnings.map(({ line, message }, index) => (
        <p key={index}>
          Line {line}: {sentence(printable(message))}
        </p>
      ))}
    </Warning>
  );
}

function Conditions({ conditional, examples, clearing }: ConditionCounts): VNode {
  return (
    <>
      {clearing > 0 && (
        <Warning title={`${counted(clearing, 'row')} without a condition, where the policy permits one`}>
          If such an edge exists with a condition, it loses it, and then counts for every request.
        </Warning>
      )}
      {conditional > 0 && (
        <Notice tone="info" title={`${counted(conditional, 'row')} with a condition`}>
          An edge that exists already takes its row's condition and parameters.
          {conditional > examples.length && ` These are the first ${examples.length}.`}
          {examples.map((edge, index) => (
            <EdgeLabel key={index} edge={edge} />
          ))}
        </Notice>
      )}
    </>
  );
}

function Checked({ check: { edges, expired, problemCount, problems } }: { check: FileCheck }): VNode {
  if (problemCount === 0) {
    if (edges === 0) return <Notice tone="info" title="The file holds no edges" />;
    return (
      <Notice
        tone={expired > 0 ? 'warning' : 'success'}
        title={`${counted(edges, 'edge')}, all permitted by the policy`}
      >
        An edge that exists already takes its row's expiry, or none.
        {expired > 0 && ` The expiry of ${counted(expired, 'row')} has passed, and that ends the edge if it exists.`}
      </Notice>
    );
  }
  return (
    <>
      <Notice tone="error" title={`${counted(problemCount, 'problem')}, so nothing was written`}>
        Change how the file is read, or mend it and choose it again.
        {problemCount > problems.length && ` The first ${formatCount(problems.length)} are listed.`}
      </Notice>
      <table aria-label="Problems by line">
        <thead>
          <tr>
            <th scope="col">Line</th>
            <th scope="col">Problem</th>
          </tr>
        </thead>
        <tbody>
          {problems.map(({ line, message }, index) => (
            <tr key={index}>
              <td>{line}</td>
              <td>{sentence(printable(message))}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </>
  );
}
