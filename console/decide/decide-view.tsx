import type { VNode } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import type { Lacking } from '../question/lacking.ts';
import { QUESTION_PARTS, type Question, readQuestion } from '../question/question.ts';
import { useStore } from '../shell/contexts.ts';
import { go, pick } from '../shell/place.ts';
import { PathLegend } from '../ui/path-legend.tsx';
import { ActionPanel } from './action-panel.tsx';
import { Answer } from './answer.tsx';
import { EntityPanel } from './entity-panel.tsx';
import { QuestionForm } from './question-form.tsx';
import { ThingsToTry } from './things-to-try.tsx';

const NO_REQUEST = { subject: '', action: '', object: '' };

export function DecideView({ parameters }: { parameters: URLSearchParams }): VNode {
  const { link } = useStore();
  const question = pick(parameters, QUESTION_PARTS);
  const address = link('decide', question);
  const read = readQuestion(question);
  const request = Object.keys(read.problems).length === 0 ? read.request : NO_REQUEST;
  const { subject, action, object } = request;
  const pressedFor = useRef<string>(undefined);
  const [round, setRound] = useState({});
  const askAgain = (): void => setRound({});
  const asking = useMemo(() => {
    const records = pressedFor.current === address;
    pressedFor.current = undefined;
    return { records };
  }, [address, round]);
  const ask = (next: Question): void => {
    const sought = next.subject ? 'object' : 'subject';
    pressedFor.current = next[sought] ? link('decide', next) : link('access', { ...next, sought });
    if (pressedFor.current === address) askAgain();
    else go(pressedFor.current);
  };
  const [lacking, setLacking] = useState<Lacking>();
  const isWhole = Boolean(subject && action && object);
  return (
    <div class="stack">
      <div class="page-head">
        <h1>Decide</h1>
        <p class="muted">Ask as an application would, and see why.</p>
      </div>
      <QuestionForm asked={question} lacking={lacking} onAsk={ask} />
      <div class="decide">
        <section class="card stack" aria-label="Decision" aria-live="polite">
          {isWhole ? (
            <Answer request={request} asking={asking} onStale={askAgain} onLacking={(one) => setLacking({ ...one })} />
          ) : (
            <ThingsToTry />
          )}
        </section>
        <div class="stack">
          {action && object && <EntityPanel sought="subject" request={request} asking={asking} />}
          {subject && action && <EntityPanel sought="object" request={request} asking={asking} />}
          {subject && object && <ActionPanel request={request} asking={asking} />}
          <div class="card">
            <PathLegend isOpen={!isWhole} />
          </div>
        </div>
      </div>
    </div>
  );
}
