import type { VNode } from 'preact';

export function TestsView(): VNode {
  return <h1>Tests</h1>;
}
