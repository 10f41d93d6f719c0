import type { PathgateClient } from '../../lib/client/index.ts';

export interface Session {
  readonly client: PathgateClient;
  /** Who is signed in, where the issuer says so. */
  readonly name?: string;
  /** Comes back to the same place afterwards. */
  signInAgain(): Promise<void>;
  signOut(): Promise<void>;
}

export interface SignedOut {
  /** Why the last attempt failed. */
  readonly failure?: string;
  /** Goes to the issuer. Absent when people bring a token. */
  readonly signIn?: () => Promise<void>;
}
