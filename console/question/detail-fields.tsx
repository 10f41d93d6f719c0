import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { printable } from '../../lib/base/text.ts';
import { JsonField } from '../ui/request-fields.tsx';
import { type Lacking, withSample } from './lacking.ts';
import { DETAIL_LABELS, DETAILS, QUESTION_PARTS, readQuestion } from './question.ts';
import type { QuestionDraft } from './use-question.ts';

interface Props {
  readonly draft: QuestionDraft;
  /** A new object puts that key in its field, with the cursor on its value. */
  readonly lacking: Lacking | undefined;
}

/** A request's context and properties. */
export function DetailFields({ draft: { asked, typed, problems, part, suggest }, lacking }: Props): VNode {
  const details = useRef<HTMLDetailsElement>(null);
  const open = (): void => details.current?.setAttribute('open', '');
  // It is opened to show what matters, but only the user closes it.
  useLayoutEffect(() => {
    if (DETAILS.some((name) => asked[name] || problems[name])) open();
  }, [JSON.stringify(asked), DETAILS.some((name) => problems[name])]);

  const [filled, setFilled] = useState<Lacking & ReturnType<typeof withSample>>();
  // A deferred effect may run during this component's own drawing, and then the selection would come before the text.
  useLayoutEffect(() => {
    if (!lacking) return;
    open();
    const sampled = withSample(readQuestion(asked).request, lacking);
    // The user may have gone on typing while the answer was on its way.
    const isEdited = QUESTION_PARTS.some((name) => typed[name] !== asked[name] && typed[name] !== sampled.text);
    if (isEdited) return;
    suggest(lacking.detail, sampled.text);
    setFilled({ ...lacking, ...sampled });
  }, [lacking]);
  useLayoutEffect(() => {
    const box = filled && details.current?.querySelectorAll('textarea')[DETAILS.indexOf(filled.detail)];
    box?.focus();
    if (filled) box?.setSelectionRange(filled.start, filled.end);
  }, [filled]);
  return (
    <details ref={details}>
      <summary>Context and properties</summary>
      <div class="fields">
        {DETAILS.map((name) => (
          <JsonField
            key={name}
            label={DETAIL_LABELS[name]}
            note={
              filled?.detail === name && typed[name] !== asked[name]
                ? `Give ${printable(filled.name)} its value, and press Ctrl+Enter.`
                : undefined
            }
            {...part(name)}
          />
        ))}
      </div>
    </details>
  );
}
