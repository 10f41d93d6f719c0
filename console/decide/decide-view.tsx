import { Scale } from 'lucide-preact';
import type { VNode } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import { useStore } from '../shell/contexts.ts';
import { go, pick } from '../shell/place.ts';
import { Empty } from '../ui/notice.tsx';
import { Answer } from './answer.tsx';
import { QUESTION_PARTS, type Question, readQuestion } from './question.ts';
import { QuestionForm } from './question-form.tsx';
import { ActionSearch, EntitySearch } from './searches.tsx';

const NO_REQUEST = { subject: '', action: '', object: '' };

export function DecideView({ parameters }: { parameters: URLSearchParams }): VNode {
  const { link } = useStore();
  const question = pick(parameters, QUESTION_PARTS);
  const address = link('decide', question);
  const read = readQuestion(question);
  const request = Object.keys(read.problems).length === 0 ? read.request : NO_REQUEST;
  const pressedFor = useRef<string>(undefined);
  const [round, setRound] = useState({});
  const askAgain = (): void => setRound({});
  const asking = useMemo(() => {
    const records = pressedFor.current === address;
    pressedFor.current = undefined;
    return { records };
  }, [address, round]);
  const ask = (next: Question): void => {
    pressedFor.current = link('decide', next);
    if (pressedFor.current === address) askAgain();
    else go(pressedFor.current);
  };
  return (
    <div class="stack">
      <div class="page-head">
        <h1>Decide</h1>
        <p class="muted">Ask as an application would, and see why.</p>
      </div>
      <QuestionForm asked={question} onAsk={ask} />
      <div class="decide">
        <section class="card stack" aria-label="Decision" aria-live="polite">
          {request.subject && request.action && request.object ? (
            <Answer request={request} asking={asking} onStale={askAgain} />
          ) : (
            <Empty icon={Scale} title="May this subject do this to that object?">
              <p>
                Fill in all three for a decision and its path. Leave one out to list who can, or what they can reach.
              </p>
            </Empty>
          )}
        </section>
        <div class="stack">
          <EntitySearch sought="subject" request={request} asking={asking} />
          <EntitySearch sought="object" request={request} asking={asking} />
          <ActionSearch request={request} asking={asking} />
        </div>
      </div>
    </div>
  );
}
