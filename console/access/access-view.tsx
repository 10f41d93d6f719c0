import type { VNode } from 'preact';

export function AccessView(): VNode {
  return <h1>Access</h1>;
}
