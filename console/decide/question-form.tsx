import type { VNode } from 'preact';
import { DetailFields } from '../question/detail-fields.tsx';
import type { Lacking } from '../question/lacking.ts';
import type { Question } from '../question/question.ts';
import { useQuestion } from '../question/use-question.ts';
import { submitting } from '../ui/form.tsx';
import { ActionField, EntityField } from '../ui/request-fields.tsx';

const PARTS = ['subject', 'action', 'object'] as const;

interface Props {
  readonly asked: Question;
  readonly lacking: Lacking | undefined;
  onAsk(question: Question): void;
}

export function QuestionForm({ asked, lacking, onAsk }: Props): VNode {
  const draft = useQuestion(asked);
  const { typed, part, check } = draft;
  const ask = (): void => {
    const missing = PARTS.filter((name) => !typed[name]);
    const problems = missing.length > 1 ? missing.map((name) => [name, 'Fill in at least two of the three.']) : [];
    if (check(Object.fromEntries(problems))) onAsk(typed);
  };
  return (
    <form class="card stack" aria-label="Request" onSubmit={submitting(ask)}>
      <div class="fields">
        <EntityField label="Subject" {...part('subject')} />
        <ActionField label="Action" {...part('action')} />
        <EntityField label="Object" {...part('object')} />
        <button type="submit" class="primary">
          Decide
        </button>
      </div>
      <DetailFields draft={draft} lacking={lacking} />
    </form>
  );
}
