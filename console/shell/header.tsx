import {
  ChevronsUpDown,
  Database,
  FileCode2,
  FlaskConical,
  GitCommitVertical,
  History,
  LogOut,
  type LucideIcon,
  Scale,
  ScrollText,
  Settings,
  Users,
  Waypoints,
} from 'lucide-preact';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { printable } from '../../lib/base/text.ts';
import { Dialog } from '../ui/dialog.tsx';
import { useSession } from './contexts.ts';
import { useKeptQuestion } from './kept-question.ts';
import { Logo } from './logo.tsx';
import { linkTo, VIEWS, type View } from './place.ts';
import { StoreList } from './store-list.tsx';
import { ThemeButton } from './theme.tsx';

export const TITLES: Readonly<Record<View, string>> = {
  policy: 'Policy',
  history: 'History',
  decide: 'Decide',
  graph: 'Graph',
  audit: 'Audit',
  access: 'Access',
  changes: 'Changes',
  tests: 'Tests',
  settings: 'Settings',
};
const ICONS: Readonly<Record<View, LucideIcon>> = {
  policy: FileCode2,
  history: History,
  decide: Scale,
  graph: Waypoints,
  audit: ScrollText,
  access: Users,
  changes: GitCommitVertical,
  tests: FlaskConical,
  settings: Settings,
};

const ASKING: readonly View[] = ['decide', 'access'];

export function Header({ store, view, onSkip }: { store?: string; view: View; onSkip(): void }): VNode {
  const session = useSession();
  const question = useKeptQuestion(store ?? '');
  const [switching, setSwitching] = useState(false);
  return (
    <header class="top">
      <button type="button" class="skip" onClick={onSkip}>
        Skip to the content
      </button>
      <Logo />
      {store && (
        <>
          <button type="button" class="store" aria-haspopup="dialog" onClick={() => setSwitching(true)}>
            <Database />
            <span class="unseen">Store: </span>
            <span class="clipped">{store}</span>
            <ChevronsUpDown />
          </button>
          <nav aria-label="Views">
            {VIEWS.map((name) => {
              const Icon = ICONS[name];
              return (
                <a
                  key={name}
                  href={linkTo(store, name, name !== view && ASKING.includes(name) ? question : {})}
                  aria-current={name === view ? 'page' : undefined}
                >
                  <Icon />
                  {TITLES[name]}
                </a>
              );
            })}
          </nav>
        </>
      )}
      <div class="account">
        {session.name && <span class="muted clipped">{printable(session.name)}</span>}
        <ThemeButton />
        <button
          type="button"
          class="icon"
          aria-label="Sign out"
          title={printable(`Sign out ${session.name ?? ''}`.trim())}
          onClick={session.signOut}
        >
          <LogOut />
        </button>
      </div>
      {switching && (
        <Dialog title="Switch store" onClose={() => setSwitching(false)}>
          <StoreList current={store} view={view} onChoose={() => setSwitching(false)} />
        </Dialog>
      )}
    </header>
  );
}
