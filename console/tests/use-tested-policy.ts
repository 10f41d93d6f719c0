import { useDraft } from '../policy/draft.ts';
import { useStore } from '../shell/contexts.ts';

/** The policy that scenarios are run against. */
export interface TestedPolicy {
  readonly text: string;
  /** `starter` is what the editor offers for a store that does not exist. */
  readonly source: 'draft' | 'in force' | 'starter';
}

/** Undefined if the policy in force could not be read. */
export function useTestedPolicy(): TestedPolicy | undefined {
  const { store, inForce } = useStore();
  const { draft, isEdited } = useDraft(store.name, inForce.value ?? { version: 0, text: '' });
  if (!inForce.value) return undefined;
  return { text: draft.text, source: isEdited ? 'draft' : inForce.value.version === 0 ? 'starter' : 'in force' };
}
