import pMap from 'p-map';
import { compareBytes } from '../../lib/base/text.ts';
import { hasCode } from '../../lib/client/errors.ts';
import type { AccessRequest, StoreClient } from '../../lib/client/index.ts';
import type { Policy } from '../../lib/model/policy.ts';
import { lackingIn } from '../question/lacking.ts';

export interface AllowedActions {
  /** `doubt` is present where the action is neither allowed nor denied. */
  readonly actions: readonly { readonly name: string; readonly doubt?: string }[];
  /** An action that the policy does not name is allowed too. */
  readonly everyone: boolean;
}

const EXPLAINED_AT_ONCE = 4;

/**
 * A search for actions takes no action properties, and fails as a whole if one action cannot be decided. In those
 * cases each action is explained by itself, which needs the policy and so the `audit` role.
 */
export async function allowedActions(
  store: StoreClient,
  policy: Policy | undefined,
  request: AccessRequest,
  signal: AbortSignal,
): Promise<AllowedActions | 'needs-audit'> {
  const { action: _, actionProperties, ...search } = request;
  if (!actionProperties) {
    try {
      const pages = [];
      for await (const page of store.actions(search, { signal }).pages()) pages.push(page);
      const actions = pages.flatMap(({ items }) => items.map((name) => ({ name })));
      return { actions, everyone: pages.some(({ everyone }) => everyone) };
    } catch (error) {
      if (!policy || !hasCode(error, 'undecidable', 'forbidden')) throw error;
    }
  }
  if (!policy) return 'needs-audit';
  const explain = async (name: string): Promise<AllowedActions['actions']> => {
    try {
      return (await store.explain({ ...request, action: name }, { signal })).decision ? [{ name }] : [];
    } catch (error) {
      if (!hasCode(error, 'condition_failed', 'budget_exceeded')) throw error;
      const lacking = lackingIn(error, policy);
      return [{ name, doubt: lacking ? `depends on ${lacking.name}` : 'cannot be decided' }];
    }
  };
  const known = [...policy.knownActions].sort(compareBytes);
  let unnamed = 'other';
  while (policy.knownActions.has(unnamed)) unnamed += '-';
  const found = (await pMap([...known, unnamed], explain, { concurrency: EXPLAINED_AT_ONCE, signal })).flat();
  return {
    actions: found.filter(({ name }) => name !== unnamed),
    everyone: found.some(({ name, doubt }) => name === unnamed && !doubt),
  };
}
