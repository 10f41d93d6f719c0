import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { describeError } from './error-notice.tsx';
import { tellLate } from './late-notices.tsx';

export interface Action {
  /** Does nothing while it is running, so that a double click cannot write twice. */
  run(): Promise<void>;
  readonly running: boolean;
  /** What to show if it has failed. */
  readonly failure: { readonly title: string; readonly error: unknown } | undefined;
}

/** `title` heads the message of a failure. */
export function useAction(title: string, act: () => Promise<void>): Action {
  const isRunning = useRef(false);
  const isShown = useIsShown();
  const [state, setState] = useState<Omit<Action, 'run'>>({ running: false, failure: undefined });
  const run = async (): Promise<void> => {
    if (isRunning.current) return;
    isRunning.current = true;
    setState({ running: true, failure: undefined });
    try {
      await act();
      setState({ running: false, failure: undefined });
    } catch (error) {
      if (isShown()) setState({ running: false, failure: { title, error } });
      else tellLate(title, describeError(error));
    } finally {
      isRunning.current = false;
    }
  };
  return { run, ...state };
}

export function useIsShown(): () => boolean {
  const isShown = useRef(true);
  useLayoutEffect(
    () => () => {
      isShown.current = false;
    },
    [],
  );
  return () => isShown.current;
}
