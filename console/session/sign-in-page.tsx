import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Logo } from '../shell/logo.tsx';
import { Field, submitting } from '../ui/form.tsx';
import { Notice } from '../ui/notice.tsx';
import { useAction } from '../ui/use-action.ts';
import { messageOf } from '../ui/words.ts';
import { settings } from './page.ts';
import type { SignedOut } from './session.ts';
import { signInWithToken } from './token-session.ts';

export function SignInPage({ signIn, failure }: SignedOut): VNode {
  const [token, setToken] = useState('');
  const attempt = useAction('Signing in failed', signIn ?? (() => signInWithToken(token.trim())));
  const problem = attempt.failure ? messageOf(attempt.failure.error) : failure;
  return (
    <main class="sign-in">
      <form class="card stack" onSubmit={submitting(attempt.run)}>
        <Logo />
        <h1>Sign in to the console</h1>
        {signIn ? (
          <p class="muted">You will be sent to your organization's sign-in page, and then back here.</p>
        ) : (
          <>
            <p class="muted">
              {settings.auditLog
                ? 'This deployment has no sign-in client for the console. Paste an access token from your issuer.'
                : 'Follow the console link that the local host printed when it started, or paste its token.'}
            </p>
            <Field label="Token">
              {(field) => (
                <input
                  {...field}
                  type="password"
                  required
                  value={token}
                  onInput={(event) => setToken(event.currentTarget.value)}
                />
              )}
            </Field>
          </>
        )}
        {problem && (
          <Notice tone="error" title="Signing in failed">
            {problem}
          </Notice>
        )}
        <button type="submit" class="primary" aria-busy={attempt.running}>
          Sign in
        </button>
      </form>
    </main>
  );
}
