import { useLayoutEffect, useState } from 'preact/hooks';
import { entryOf } from '../../lib/base/collections.ts';
import { useStore } from '../shell/contexts.ts';
import { inBrowser } from '../ui/saved.ts';
import { Bench } from './bench.ts';

const benches = new Map<string, Bench>();

export function benchOf(store: string): Bench {
  return entryOf(benches, store, () => {
    const bench = new Bench(inBrowser, store);
    addEventListener('storage', () => bench.refresh());
    return bench;
  });
}

/** The open store's scenarios, as this tab or any other changes them. */
export function useBench(): Bench {
  const bench = benchOf(useStore().store.name);
  const [, setScenarios] = useState(bench.scenarios);
  useLayoutEffect(() => {
    const follow = (): void => setScenarios(bench.scenarios);
    bench.listeners.add(follow);
    return () => void bench.listeners.delete(follow);
  }, [bench]);
  return bench;
}
