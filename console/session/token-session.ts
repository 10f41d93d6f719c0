import { PathgateClient } from '../../lib/client/index.ts';
import { inBrowser, inTab } from '../ui/saved.ts';
import { apiUrl, consoleUrl, settings } from './page.ts';
import type { Session, SignedOut } from './session.ts';

const KEY = 'token';
/** The local host's token lies on the same disk anyway, and a shared link should open in a new tab. */
const place = settings.auditLog ? inTab : inBrowser;

/** Signs in with the token in the link that the local host prints, or with one that was pasted. */
export function openTokenSession(): Session | SignedOut {
  // Following the link from an open console changes only the fragment.
  addEventListener('hashchange', () => linkedToken() && location.reload());
  const linked = linkedToken();
  if (linked) {
    place.set(KEY, linked);
    history.replaceState(null, '', consoleUrl);
  }
  const token = linked ?? place.get(KEY);
  if (typeof token !== 'string') return {};
  const forget = async (): Promise<void> => {
    place.remove(KEY);
    location.reload();
  };
  return { client: new PathgateClient({ url: apiUrl, token, retries: 1 }), signInAgain: forget, signOut: forget };
}

/** Fails if the service does not accept it. */
export async function signInWithToken(token: string): Promise<void> {
  await new PathgateClient({ url: apiUrl, token, retries: 0 }).stores({ pageSize: 1 }).page();
  if (!place.set(KEY, token)) throw new Error('This browser lets the console store nothing. Allow site data for it.');
  location.reload();
}

function linkedToken(): string | undefined {
  return location.hash.startsWith('#token=')
    ? (new URLSearchParams(location.hash.slice(1)).get('token') ?? undefined)
    : undefined;
}
