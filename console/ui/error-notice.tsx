import type { ComponentChildren, VNode } from 'preact';
import { printable } from '../../lib/base/text.ts';
import { hasCode } from '../../lib/client/errors.ts';
import { type ErrorCode, PathgateError } from '../../lib/client/index.ts';
import { useSession } from '../shell/contexts.ts';
import { Notice } from './notice.tsx';
import { messageOf, sentence } from './words.ts';

const ADVICE: Partial<Record<ErrorCode, string>> = {
  unauthenticated: 'Sign in again. A policy draft is kept.',
  forbidden: 'Ask an administrator for that role, and then sign out and in.',
  network: 'Check your connection, and that the service is running.',
  timeout: 'Wait a moment, and try again.',
  throttled: 'Wait a moment, and try again.',
  internal: "The cause is in the function's log.",
};

interface Props {
  readonly error: unknown;
  readonly title: string;
  readonly children?: ComponentChildren;
  retry?(): void;
}

export function ErrorNotice({ error, title, retry, children }: Props): VNode {
  const { signInAgain } = useSession();
  const needsSignIn = hasCode(error, 'unauthenticated');
  const isFinal = hasCode(error, 'forbidden', 'unsupported', 'not_found', 'invalid_request');
  const act = needsSignIn ? signInAgain : isFinal ? undefined : retry;
  const action = act && (
    <button type="button" class="small" onClick={() => act()}>
      {needsSignIn ? 'Sign in again' : 'Try again'}
    </button>
  );
  return (
    <Notice tone={hasCode(error, 'forbidden', 'unsupported') ? 'warning' : 'error'} title={title} actions={action}>
      {describeError(error)}
      {children}
    </Notice>
  );
}

/** What went wrong, and what to do next. */
export function describeError(error: unknown): string {
  const advice = error instanceof PathgateError ? adviceFor(error) : undefined;
  return advice ? `${messageOf(error)} ${advice}` : messageOf(error);
}

function adviceFor({ code, details: { hint }, mayHaveCommitted }: PathgateError): string | undefined {
  if (mayHaveCommitted) return 'The change may have been made all the same, so look before you repeat it.';
  if (ADVICE[code] || typeof hint !== 'string') return ADVICE[code];
  // A full stop would be copied with a command, as part of its last argument.
  return sentence(printable(hint)).replace(/(: pathgate .*)\.$/, '$1');
}

/** For a `catch` around something that the view can do without, if the caller lacks the role. */
export function unlessForbidden(error: unknown): undefined {
  if (!hasCode(error, 'forbidden')) throw error;
}
