import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { DetailFields } from '../question/detail-fields.tsx';
import type { Lacking } from '../question/lacking.ts';
import type { Question } from '../question/question.ts';
import { useQuestion } from '../question/use-question.ts';
import { useStore } from '../shell/contexts.ts';
import { Choice, Field, submitting } from '../ui/form.tsx';
import { ActionField, EntityField } from '../ui/request-fields.tsx';
import { otherThan, type Sought, soughtType } from './search.ts';

/** `type` is empty where the user has not chosen one. */
export interface Seeking {
  readonly sought: Sought;
  readonly type: string;
}

interface Props {
  readonly asked: Question;
  readonly seeking: Seeking;
  readonly lacking: Lacking | undefined;
  onAsk(question: Question, seeking: Seeking): void;
}

const QUESTIONS = [
  ['subject', 'Who can do this?'],
  ['object', 'What can they reach?'],
] as const;

export function SearchForm({ asked, seeking, lacking, onAsk }: Props): VNode {
  const { policy } = useStore();
  const [chosen, setChosen] = useState(seeking);
  useLayoutEffect(() => setChosen(seeking), [seeking.sought, seeking.type]);
  const draft = useQuestion(asked, { ...chosen });
  const { typed, part, check } = draft;
  const { sought } = chosen;
  const { subject, action, object } = typed;
  const type = chosen.type || soughtType(sought, { subject, action, object }, policy);
  const [isTried, setTried] = useState(Boolean(asked.action && asked[otherThan(seeking.sought)]));
  const ask = (): void => {
    setTried(true);
    const missing = (['action', otherThan(sought)] as const).filter((name) => !typed[name]);
    const isRight = check(Object.fromEntries(missing.map((name) => [name, 'Fill this in.'])), [sought]);
    if (isRight && type) onAsk(typed, { sought, type });
  };
  const label = `Type of ${sought}`;
  const choose = (next: string): void => setChosen({ sought, type: next });
  const typeField = policy ? (
    <Choice label={label} value={type} options={[...new Set([...policy.model.types, type])]} onChange={choose} />
  ) : (
    <Field label={label} problem={isTried && !type ? 'Fill this in.' : undefined}>
      {(field) => <input {...field} value={type} onInput={({ currentTarget }) => choose(currentTarget.value)} />}
    </Field>
  );
  return (
    <form class="card stack" aria-label="Question" onSubmit={submitting(ask)}>
      <fieldset class="either" aria-label="What to list">
        {QUESTIONS.map(([value, text]) => (
          <label key={value}>
            <input
              type="radio"
              name="sought"
              checked={value === sought}
              onChange={() => setChosen({ sought: value, type: '' })}
            />
            {text}
          </label>
        ))}
      </fieldset>
      <div class="fields">
        {sought === 'subject' ? typeField : <EntityField label="Subject" {...part('subject')} />}
        <ActionField label="Action" {...part('action')} />
        {sought === 'object' ? typeField : <EntityField label="Object" {...part('object')} />}
        <button type="submit" class="primary">
          Review
        </button>
      </div>
      <DetailFields draft={draft} lacking={lacking} />
    </form>
  );
}
