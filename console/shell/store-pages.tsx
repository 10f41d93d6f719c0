import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { PolicyText } from '../../lib/client/index.ts';
import { checkPolicy } from '../../lib/policy-file/check-policy.ts';
import { AccessView } from '../access/access-view.tsx';
import { AuditView } from '../audit/audit-view.tsx';
import { ChangesView } from '../changes/changes-view.tsx';
import { DecideView } from '../decide/decide-view.tsx';
import { NewStore } from '../examples/new-store.tsx';
import { GraphView } from '../graph/graph-view.tsx';
import { HistoryView } from '../policy/history-view.tsx';
import { PolicyView } from '../policy/policy-view.tsx';
import { policyInForce } from '../policy/proposal.ts';
import { SettingsView } from '../settings/settings-view.tsx';
import { TestsView } from '../tests/tests-view.tsx';
import { ErrorNotice } from '../ui/error-notice.tsx';
import { Loading } from '../ui/notice.tsx';
import { useLoaded } from '../ui/use-loaded.ts';
import { useOnReturn } from '../ui/use-on-return.ts';
import { type OpenStore, StoreContext, useSession } from './contexts.ts';
import { linkTo, type Place, type View } from './place.ts';

const PAGES: Readonly<Record<View, (props: { parameters: URLSearchParams }) => VNode>> = {
  policy: PolicyView,
  history: HistoryView,
  decide: DecideView,
  graph: GraphView,
  audit: AuditView,
  access: AccessView,
  changes: ChangesView,
  tests: TestsView,
  settings: SettingsView,
};

export function StorePages({ store: name, view, parameters }: Place): VNode {
  const store = useSession().client.store(name);
  const inForce = useLoaded((signal) => policyInForce(store, signal), []);
  // Someone else may have published meanwhile.
  useEffect(() => {
    if (!inForce.loading) inForce.reload();
  }, [view]);
  useOnReturn(inForce.reload);
  const [ownPolicy, setOwnPolicy] = useState<PolicyText>();
  const onPublished = (published: PolicyText): void => {
    setOwnPolicy(published);
    inForce.update(published);
  };
  const text = inForce.value?.text;
  const policy = useMemo(() => {
    const checked = text ? checkPolicy(text, { isPublished: true }) : undefined;
    return checked && 'policy' in checked ? checked.policy : undefined;
  }, [text]);
  const open: OpenStore = {
    store,
    inForce,
    policy,
    ownPolicy,
    onPublished,
    link: (to, given) => linkTo(name, to, given),
  };

  if (!inForce.value && !inForce.error) return <Loading what="the policy" />;
  // A first policy can be written and tested before its store exists.
  const Page = inForce.value?.version === 0 && view !== 'policy' && view !== 'tests' ? NewStore : PAGES[view];
  return (
    <StoreContext.Provider value={open}>
      {inForce.value && inForce.error !== undefined && (
        <div class="above">
          <ErrorNotice error={inForce.error} title="Could not look for a newer policy" retry={inForce.reload} />
        </div>
      )}
      <Page parameters={parameters} />
    </StoreContext.Provider>
  );
}
