import { useRef, useState } from 'preact/hooks';

export interface Action {
  /** Does nothing while it is running, so that a double click cannot write twice. */
  run(): Promise<void>;
  readonly running: boolean;
  readonly error: unknown;
}

export function useAction(act: () => Promise<void>): Action {
  const isRunning = useRef(false);
  const [state, setState] = useState<{ running: boolean; error?: unknown }>({ running: false });
  const run = async (): Promise<void> => {
    if (isRunning.current) return;
    isRunning.current = true;
    setState({ running: true });
    try {
      await act();
      setState({ running: false });
    } catch (error) {
      setState({ running: false, error });
    } finally {
      isRunning.current = false;
    }
  };
  return { run, running: state.running, error: state.error };
}
