import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { AccessRequest } from '../../lib/client/index.ts';
import type { AccessChange } from '../../lib/policy-file/comparison/access-change.ts';
import { DETAIL_LABELS, DETAILS, type Question, questionFor, readQuestion } from '../question/question.ts';
import { useStore } from '../shell/contexts.ts';
import { ErrorNotice } from '../ui/error-notice.tsx';
import { submitting } from '../ui/form.tsx';
import { Loading, Notice } from '../ui/notice.tsx';
import { ActionField, EntityField, JsonField } from '../ui/request-fields.tsx';
import { useLoaded } from '../ui/use-loaded.ts';
import { FlipList } from './flips.tsx';

interface Props {
  readonly text: string;
  /** What the form starts with. */
  readonly suggested?: AccessRequest;
  /** The change that the request is meant to test. */
  readonly change?: AccessChange;
}

const NOTHING = { subject: '', action: '', object: '' };
const PARTS = ['subject', 'action', 'object'] as const;

/** Compares one request, which need never have been made, under the policy in force and under `text`. */
export function TryRequest({ text, suggested = NOTHING, change }: Props): VNode {
  const [question, setQuestion] = useState(questionFor(suggested));
  const [tried, setTried] = useState<Question>();
  const { request, problems } = useMemo(() => {
    const read = readQuestion(question);
    for (const name of PARTS) if (!question[name]) read.problems[name] = 'Fill this in.';
    return read;
  }, [question]);
  const isTried = tried === question;
  const details = useRef<HTMLDetailsElement>(null);
  // It is opened to show what matters, but only the user closes it.
  useLayoutEffect(() => {
    if (details.current && DETAILS.some((name) => question[name].trim())) details.current.open = true;
  }, [tried]);
  const part = (name: keyof Question) => ({
    value: question[name],
    problem: isTried ? problems[name] : undefined,
    onChange: (value: string): void => setQuestion({ ...question, [name]: value }),
  });
  return (
    <form class="stack" onSubmit={submitting(() => setTried(question))}>
      <div class="fields">
        <EntityField label="Subject" {...part('subject')} />
        <ActionField label="Action" {...part('action')} />
        <EntityField label="Object" {...part('object')} />
        <button type="submit">Compare</button>
      </div>
      <details ref={details}>
        <summary>Context and properties</summary>
        <div class="fields">
          {DETAILS.map((name) => (
            <JsonField key={name} label={DETAIL_LABELS[name]} {...part(name)} />
          ))}
        </div>
      </details>
      {isTried && Object.keys(problems).length === 0 && <Comparison text={text} request={request} change={change} />}
    </form>
  );
}

function Comparison({ text, request, change }: Props & { readonly request: AccessRequest }): VNode {
  const { store } = useStore();
  const { value, error, reload } = useLoaded(
    (signal) => store.previewPolicy(text, { requests: [request], signal }),
    [text, request],
  );
  if (error) return <ErrorNotice error={error} title="Could not compare" retry={reload} />;
  if (!value) return <Loading what="the comparison" />;
  if (value.changes.length + value.failures.length === 0) {
    return (
      <Notice tone="info" title="Its decision would not change">
        {change && 'So it does not test this change. Try another subject or object: one that no other rule settles.'}
      </Notice>
    );
  }
  const isShown = change && 'explains' in change && value.changes.some(change.explains);
  return (
    <>
      {change && value.changes.length > 0 && (
        <p role="status">
          {isShown ? 'This request shows the change.' : 'This request flips, but perhaps for another reason.'}
        </p>
      )}
      <FlipList preview={value} />
    </>
  );
}
