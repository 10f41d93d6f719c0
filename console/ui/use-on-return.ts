import { useEffect, useRef } from 'preact/hooks';

/** When the user comes back to the window, since things may have changed while they were away. */
export function useOnReturn(act: () => unknown): void {
  const latest = useRef(act);
  latest.current = act;
  useEffect(() => {
    const run = (): unknown => latest.current();
    addEventListener('focus', run);
    return () => removeEventListener('focus', run);
  }, []);
}
