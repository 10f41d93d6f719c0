import { Moon, Sun } from 'lucide-preact';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { inBrowser } from '../ui/saved.ts';

type Theme = 'light' | 'dark';

/** Absent while the theme follows the system's. */
export function savedTheme(): Theme | undefined {
  const saved = inBrowser.get('theme');
  return saved === 'light' || saved === 'dark' ? saved : undefined;
}

export function applyTheme(theme: Theme | undefined): void {
  document.documentElement.dataset.theme = theme ?? 'system';
}

function systemTheme(): Theme {
  return matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
}

export function ThemeButton(): VNode {
  const [theme, setTheme] = useState(savedTheme() ?? systemTheme());
  const other = theme === 'dark' ? 'light' : 'dark';
  const change = (): void => {
    // Choosing the system's own theme goes back to following it.
    const chosen = other === systemTheme() ? undefined : other;
    inBrowser.set('theme', chosen ?? 'system');
    applyTheme(chosen);
    setTheme(other);
  };
  const label = `Use the ${other} theme`;
  return (
    <button type="button" class="icon" aria-label={label} title={label} onClick={change}>
      {theme === 'dark' ? <Sun /> : <Moon />}
    </button>
  );
}
