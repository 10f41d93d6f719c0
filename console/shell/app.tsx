import type { VNode } from 'preact';
import { useEffect, useErrorBoundary, useRef } from 'preact/hooks';
import { STORE_NAME } from '../../lib/model/store-name.ts';
import type { Session } from '../session/session.ts';
import { ErrorNotice } from '../ui/error-notice.tsx';
import { LateNotices } from '../ui/late-notices.tsx';
import { SessionContext } from './contexts.ts';
import { Header, TITLES } from './header.tsx';
import { usePlace } from './place.ts';
import { StartPage } from './start-page.tsx';
import { StorePages } from './store-pages.tsx';

export function App({ session }: { session: Session }): VNode {
  const place = usePlace();
  const store = STORE_NAME.test(place.store) ? place.store : undefined;
  const [fault, recover] = useErrorBoundary();
  useEffect(recover, [location.hash]);
  const main = useRef<HTMLElement>(null);
  useEffect(() => {
    document.title = store ? `${TITLES[place.view]} · ${store} · Pathgate` : 'Pathgate';
    scrollTo(0, 0);
    // A link that was followed has gone from the page, and would leave the keyboard nowhere.
    if (document.activeElement === document.body && history.length > 1) main.current?.focus({ preventScroll: true });
  }, [store, place.view]);
  return (
    <SessionContext.Provider value={session}>
      <Header store={store} view={place.view} onSkip={() => main.current?.focus()} />
      <main ref={main} tabIndex={-1}>
        <LateNotices />
        {fault ? (
          <ErrorNotice error={fault} title="The console could not show this" retry={recover} />
        ) : store ? (
          <StorePages key={store} {...place} />
        ) : (
          <StartPage asked={place.store} />
        )}
      </main>
    </SessionContext.Provider>
  );
}
