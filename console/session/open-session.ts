import { openOidcSession } from './oidc-session.ts';
import { settings } from './page.ts';
import type { Session, SignedOut } from './session.ts';
import { openTokenSession } from './token-session.ts';

export async function openSession(): Promise<Session | SignedOut> {
  return settings.signIn ? openOidcSession(settings.signIn) : openTokenSession();
}
