import type { VNode } from 'preact';

export function SettingsView(): VNode {
  return <h1>Settings</h1>;
}
