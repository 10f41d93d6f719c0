import { useLayoutEffect } from 'preact/hooks';
import { useRedraw } from '../ui/paging.tsx';
import type { Parameters } from './place.ts';

// The question that was last typed in each store. Decide and Access share it, and it outlasts a visit to another view.

const kept = new Map<string, Parameters>();
const listeners = new Set<() => void>();

export function keepQuestion(store: string, question: Parameters): void {
  kept.set(store, question);
  for (const listener of listeners) listener();
}

export function useKeptQuestion(store: string): Parameters | undefined {
  const redraw = useRedraw();
  useLayoutEffect(() => {
    listeners.add(redraw);
    redraw();
    return () => void listeners.delete(redraw);
  }, []);
  return kept.get(store);
}
