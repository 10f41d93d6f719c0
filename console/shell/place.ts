import { useEffect, useState } from 'preact/hooks';

// The address is `#/STORE/VIEW?PARAMETERS`. In the fragment, ids reach no server's log.

export const VIEWS = [
  'decide',
  'access',
  'graph',
  'changes',
  'audit',
  'policy',
  'tests',
  'history',
  'settings',
] as const;
export type View = (typeof VIEWS)[number];

export interface Place {
  /** Empty when the address names none. */
  readonly store: string;
  readonly view: View;
  readonly parameters: URLSearchParams;
}

/** What is absent or empty is left out. */
export type Parameters = Readonly<Record<string, string | number | readonly string[] | undefined>>;

export function linkTo(store: string, view: View, parameters: Parameters = {}): string {
  const pairs = Object.entries(parameters).flatMap(([name, value = []]) =>
    [value].flat().flatMap((one) => (one === '' ? [] : [[name, String(one)]])),
  );
  const query = String(new URLSearchParams(pairs)).replaceAll('%3A', ':');
  return `#/${store}/${view}${query && `?${query}`}`;
}

export function go(link: string): void {
  location.hash = link;
}

export function usePlace(): Place {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    const follow = (): void => setHash(location.hash);
    follow();
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  const [, store = '', view, query] = /^#\/([^/?]*)\/?([^?]*)\??(.*)$/s.exec(hash) ?? [];
  return { store, view: VIEWS.find((name) => name === view) ?? 'decide', parameters: new URLSearchParams(query) };
}

/** The named parameters, each empty if the address lacks it. */
export function pick<Name extends string>(parameters: URLSearchParams, names: readonly Name[]): Record<Name, string> {
  return Object.fromEntries(names.map((name) => [name, parameters.get(name) ?? ''])) as Record<Name, string>;
}
