import { type Inputs, useCallback, useEffect, useMemo, useRef, useState } from 'preact/hooks';

export interface Loaded<Value> {
  /** It stands through a reload, even one that fails, but never outlives the inputs that it was loaded for. */
  readonly value: Value | undefined;
  readonly error: unknown;
  readonly loading: boolean;
  reload(): void;
  /** Takes a value that is known to be newer, and then reloads. */
  update(value: Value): void;
}

interface Outcome<Value> {
  readonly question: object;
  readonly attempt: number;
  readonly value?: Value;
  readonly error?: unknown;
}

/** Loads again when the inputs change, and drops an answer that comes too late. */
export function useLoaded<Value>(load: (signal: AbortSignal) => Promise<Value>, inputs: Inputs): Loaded<Value> {
  const question = useMemo(() => ({}), inputs);
  const [attempt, setAttempt] = useState(0);
  const [outcome, setOutcome] = useState<Outcome<Value>>();
  const running = useRef<AbortController>(undefined);
  useEffect(() => {
    const controller = new AbortController();
    running.current = controller;
    const settle = (result: Pick<Outcome<Value>, 'value' | 'error'>): void => {
      if (controller.signal.aborted) return;
      setOutcome((last) => ({
        question,
        attempt,
        value: last?.question === question ? last.value : undefined,
        ...result,
      }));
    };
    load(controller.signal).then(
      (value) => settle({ value }),
      (error: unknown) => settle({ error }),
    );
    return () => controller.abort();
  }, [question, attempt]);
  const current = outcome?.question === question ? outcome : undefined;
  const reload = useCallback(() => setAttempt((last) => last + 1), []);
  const update = (value: Value): void => {
    running.current?.abort();
    setOutcome({ question, attempt: -1, value });
    reload();
  };
  return { value: current?.value, error: current?.error, loading: current?.attempt !== attempt, reload, update };
}
