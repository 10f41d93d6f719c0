import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { counted, formatCount, printable, quoteAll } from '../../lib/base/text.ts';
import { useStore } from '../shell/contexts.ts';
import { Notice } from '../ui/notice.tsx';
import { sentence } from '../ui/words.ts';
import type { Remark, Run } from './run-saved.ts';
import { standingOf } from './run-words.ts';
import { StepResultItem } from './step-result.tsx';

interface Props {
  readonly run: Run;
  onShow(line: number, column?: number): void;
}

const SHOWN_AT_ONCE = 50;

export function Results({ run, onShow }: Props): VNode {
  const { link } = useStore();
  if (run.kind === 'empty') {
    return (
      <Notice tone="info" title="No steps yet">
        Press “Add as a test” beside <a href={link('decide')}>a decision</a>, or write one under <code>steps</code>:
        <pre>{'  - { subject: "user:ann", action: read, object: "doc:plan", expect: deny }'}</pre>
      </Notice>
    );
  }
  if (run.kind === 'missing') {
    return (
      <Notice tone="warning" title={`It needs ${quoteAll(run.names)}`}>
        A page cannot look in the scenario's folder. Choose {run.names.length > 1 ? 'each file' : 'the file'} in the
        list of files.
      </Notice>
    );
  }
  const remarks = (list: readonly Remark[]): VNode[] =>
    list.map((remark, index) => <RemarkItem key={index} remark={remark} onShow={onShow} />);
  if (run.kind === 'error') {
    return (
      <>
        <Notice tone="error" title="It does not run">
          No step counts as passed until this is mended.
        </Notice>
        <Steps label="Errors">{remarks(run.errors)}</Steps>
      </>
    );
  }
  const { tone, words } = standingOf(run);
  const [failures = [], passes = []] = [run.failures, run.passes].map((results) =>
    results.map((result, index) => <StepResultItem key={index} result={result} onShow={onShow} />),
  );
  return (
    <>
      <Notice tone={tone} title={words} />
      {failures.length > 0 && <Steps label="Failed">{failures}</Steps>}
      {run.warnings.length > 0 && <Steps label="Warnings">{remarks(run.warnings)}</Steps>}
      {passes.length > 0 && <Steps label="Passed">{passes}</Steps>}
    </>
  );
}

function Steps({ label, children }: { label: string; children: readonly VNode[] }): VNode {
  const [shown, setShown] = useState(SHOWN_AT_ONCE);
  const rest = children.length - shown;
  return (
    <div class={`steps-run steps-${label.toLowerCase()}`}>
      <h3>
        {label} <span class="muted">{formatCount(children.length)}</span>
      </h3>
      <ul aria-label={label}>{children.slice(0, shown)}</ul>
      {rest > 0 && (
        <button type="button" class="small" onClick={() => setShown(children.length)}>
          Show {counted(rest, 'other')}
        </button>
      )}
    </div>
  );
}

function RemarkItem({ remark: { message, line, column }, onShow }: { remark: Remark } & Pick<Props, 'onShow'>): VNode {
  // A message that starts with a file's name must keep its spelling.
  const text = /^\S+\.\w+: /.test(message) ? printable(message) : sentence(printable(message));
  return (
    <li>
      {line !== undefined && (
        <button type="button" class="link" onClick={() => onShow(line, column)}>
          Line {line}
        </button>
      )}
      <div>{text}</div>
    </li>
  );
}
