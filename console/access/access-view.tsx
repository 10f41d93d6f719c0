import { Users } from 'lucide-preact';
import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { Depends } from '../question/depends.tsx';
import { type Lacking, lackingIn } from '../question/lacking.ts';
import { QUESTION_PARTS, type Question, readQuestion } from '../question/question.ts';
import { useStore } from '../shell/contexts.ts';
import { go, pick } from '../shell/place.ts';
import { Empty } from '../ui/notice.tsx';
import { useRedraw } from '../ui/paging.tsx';
import { Review } from './review.ts';
import { ReviewResults } from './review-results.tsx';
import { ReviewStatus } from './review-status.tsx';
import { otherThan, type Search, soughtType } from './search.ts';
import { SearchForm, type Seeking } from './search-form.tsx';

/** Thousands of routes come in, and the page need not be drawn for each. */
const REDRAW_MS = 150;

export function AccessView({ parameters }: { parameters: URLSearchParams }): VNode {
  const { policy, link } = useStore();
  const question = pick(parameters, QUESTION_PARTS);
  const named = pick(parameters, ['sought', 'type']);
  const seeksObject = named.sought ? named.sought === 'object' : question.subject && !question.object;
  const seeking: Seeking = { sought: seeksObject ? 'object' : 'subject', type: named.type };
  const { sought } = seeking;
  const { request, problems } = readQuestion({ ...question, [sought]: '' });
  const type = seeking.type || soughtType(sought, { ...request, [sought]: question[sought] }, policy);
  const isAsked = Object.keys(problems).length === 0 && type && request.action && request[otherThan(sought)];
  const [round, setRound] = useState(0);
  const restart = (): void => setRound(round + 1);
  const ask = (next: Question, nextSeeking: Seeking): void => {
    const address = link('access', { ...next, ...nextSeeking });
    if (address === link('access', { ...question, sought, type })) restart();
    else go(address);
  };
  const [lacking, setLacking] = useState<Lacking>();
  const search: Search = { sought, type, request };
  return (
    <div class="stack">
      <div class="page-head">
        <h1>Access</h1>
        <p class="muted">List everyone who can, or everything that they can reach, and by which route.</p>
      </div>
      <SearchForm asked={question} seeking={seeking} lacking={lacking} onAsk={ask} />
      <section class="card stack" aria-label="Results">
        {isAsked ? (
          <Reviewing key={JSON.stringify([search, round])} search={search} onRestart={restart} onLacking={setLacking} />
        ) : (
          <Empty icon={Users} title="Review who has access">
            <p>
              Name an action and an object for everyone who can, or a subject and an action for all that it reaches.
            </p>
          </Empty>
        )}
      </section>
    </div>
  );
}

interface ReviewingProps {
  readonly search: Search;
  onRestart(): void;
  onLacking(lacking: Lacking): void;
}

function Reviewing({ search, onRestart, onLacking }: ReviewingProps): VNode {
  const { store, policy } = useStore();
  const redraw = useRedraw();
  const review = useMemo(() => new Review(store, search, throttled(redraw)), []);
  useEffect(() => () => review.stop(), []);
  const { error, pages } = review.pager;
  const lacking = useMemo(() => lackingIn(error, policy), [error, policy]);
  if (lacking) return <Depends what="whole list" error={error} lacking={lacking} onLacking={onLacking} />;
  return pages.length > 0 ? (
    <ReviewResults review={review} onRestart={onRestart} />
  ) : (
    <ReviewStatus review={review} onRestart={onRestart} />
  );
}

function throttled(act: () => void): () => void {
  let isDue = false;
  return () => {
    if (isDue) return;
    isDue = true;
    setTimeout(() => {
      isDue = false;
      act();
    }, REDRAW_MS);
  };
}
