import { useLayoutEffect, useState } from 'preact/hooks';
import { useStore } from '../shell/contexts.ts';
import { keepQuestion } from '../shell/kept-question.ts';
import type { Parameters } from '../shell/place.ts';
import { type Problems, type Question, readQuestion } from './question.ts';

export interface QuestionDraft {
  /** The question in the address, which is the one that is being answered. */
  readonly asked: Question;
  readonly typed: Question;
  readonly problems: Problems;
  /** What a part's field needs. */
  part(name: keyof Question): { value: string; problem: string | undefined; onChange(value: string): void };
  /** Puts a sample in a part's field. Until the user changes it, it is no part of the question that is kept. */
  suggest(name: keyof Question, sample: string): void;
  /** Shows the problems of the parts that are not `ignored`, and says whether there are none. */
  check(more: Problems, ignored?: readonly (keyof Question)[]): boolean;
}

/** A question in a form. `beside` is kept with it for when the user comes back. */
export function useQuestion(asked: Question, beside: Parameters = {}): QuestionDraft {
  const { store } = useStore();
  const [typed, setTyped] = useState(asked);
  const [problems, setProblems] = useState(readQuestion(asked).problems);
  const [untouched, setUntouched] = useState<keyof Question>();
  useLayoutEffect(() => {
    setTyped(asked);
    setUntouched(undefined);
    setProblems(readQuestion(asked).problems);
  }, [JSON.stringify(asked)]);
  const kept = { ...typed, ...(untouched && { [untouched]: asked[untouched] }), ...beside };
  useLayoutEffect(() => keepQuestion(store.name, kept), [JSON.stringify(kept)]);
  const change = (name: keyof Question, value: string): void => {
    setTyped((last) => ({ ...last, [name]: value }));
    setProblems((last) => ({ ...last, [name]: undefined }));
  };
  return {
    asked,
    typed,
    problems,
    part: (name) => ({
      value: typed[name],
      problem: problems[name],
      onChange: (value) => {
        change(name, value);
        if (name === untouched) setUntouched(undefined);
      },
    }),
    suggest: (name, sample) => {
      change(name, sample);
      setUntouched(name);
    },
    check: (more, ignored = []) => {
      const found = { ...readQuestion(typed).problems, ...more };
      for (const name of ignored) delete found[name];
      setProblems(found);
      return Object.keys(found).length === 0;
    },
  };
}
