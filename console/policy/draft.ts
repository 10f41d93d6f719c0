import { useState } from 'preact/hooks';
import type { PolicyText } from '../../lib/client/index.ts';
import { isRecord } from '../../lib/model/collections.ts';
import { inBrowser, inTab } from '../ui/saved.ts';

export interface Draft {
  /** The version that it was begun on, and may be published over. */
  readonly base: number;
  readonly text: string;
}

export interface Drafting {
  /** The policy in force, until it is edited. */
  readonly draft: Draft;
  readonly isEdited: boolean;
  /** False if the browser would not store it. */
  readonly isKept: boolean;
  keep(draft: Draft): void;
  discard(): void;
}

const FIRST_POLICY = `# A policy to start from. Publishing it creates the store.
version: 1
types: [user, group, doc]
relations:
  member: { between: [user -> group, group -> group] }
  viewer: { between: [user -> doc, group -> doc] }
principals:
  rules:
    - { principal: Viewer, path: "member* ; viewer" }
authorizations:
  rules:
    - { principal: Viewer, action: read, effect: allow }
defaults: { system: deny }
`;

/** As the editor holds a text. Neither a byte-order mark nor the kind of line end means anything in a policy. */
export function asEdited(text: string): string {
  return text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n');
}

/** A draft is kept for its tab, so that two tabs cannot overwrite each other's, and the latest also outlives its tab. */
export function useDraft(store: string, inForce: PolicyText): Drafting {
  const key = `draft.${store}`;
  const [saved, setSaved] = useState(() => draftIn(inTab.get(key) ?? inBrowser.get(key)));
  const [isKept, setKept] = useState(true);
  const published = { base: inForce.version, text: inForce.version === 0 ? FIRST_POLICY : asEdited(inForce.text) };
  const discard = (): void => {
    if (draftIn(inBrowser.get(key))?.text === saved?.text) inBrowser.remove(key);
    inTab.set(key, 'none');
    setSaved(undefined);
  };
  const keep = (draft: Draft): void => {
    if (draft.text === published.text) discard();
    else {
      inBrowser.set(key, draft);
      setKept(inTab.set(key, draft));
      setSaved(draft);
    }
  };
  const edited = saved?.text === published.text ? undefined : saved;
  return { draft: edited ?? published, isEdited: edited !== undefined, isKept, keep, discard };
}

function draftIn(value: unknown): Draft | undefined {
  return isRecord(value) && typeof value.base === 'number' && typeof value.text === 'string'
    ? { base: value.base, text: value.text }
    : undefined;
}
