import { useEffect, useRef, useState } from 'preact/hooks';
import type { AuditRecord, StoreClient } from '../../lib/client/index.ts';
import type { Replayed } from '../../lib/replay/replay-records.ts';

export type ReplayState =
  | { readonly kind: 'idle' | 'stopped' }
  | { readonly kind: 'running'; readonly read?: number; readonly total?: number }
  | { readonly kind: 'failed'; readonly error: unknown }
  | ({ readonly kind: 'done'; readonly instant: number } & Replayed);

export interface Replaying {
  readonly state: ReplayState;
  start(record: AuditRecord): Promise<void>;
  stop(): void;
}

/** One replay at a time. One that is stopped, or whose dialog is closed, reads no more and gives no result. */
export function useReplay(store: StoreClient): Replaying {
  const [state, setState] = useState<ReplayState>({ kind: 'idle' });
  const running = useRef<AbortController>(undefined);
  useEffect(() => () => running.current?.abort(), []);
  const start = async (record: AuditRecord): Promise<void> => {
    running.current?.abort();
    running.current = new AbortController();
    const { signal } = running.current;
    const show = (next: ReplayState): void => {
      if (!signal.aborted) setState(next);
    };
    show({ kind: 'running' });
    try {
      // Only a replay needs the engine.
      const { replayRecords } = await import('../../lib/replay/replay-records.ts');
      const { instant, decisions } = await replayRecords(store, [record], {
        signal,
        onProgress: (read, total) => show({ kind: 'running', read, total }),
      });
      show({ kind: 'done', instant, ...(decisions[0] as Replayed) });
    } catch (error) {
      show({ kind: 'failed', error });
    }
  };
  const stop = (): void => {
    running.current?.abort();
    setState({ kind: 'stopped' });
  };
  return { state, start, stop };
}
