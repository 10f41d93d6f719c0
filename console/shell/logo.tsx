import type { VNode } from 'preact';
import { consoleUrl } from '../session/page.ts';

export function Logo(): VNode {
  return (
    <span class="logo">
      <img src={`${consoleUrl}icon.svg`} alt="" width="26" height="26" />
      <span>Pathgate</span>
    </span>
  );
}
