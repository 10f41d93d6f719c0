import { FileCode2 } from 'lucide-preact';
import type { VNode } from 'preact';
import { useStore } from '../shell/contexts.ts';
import { Empty } from '../ui/notice.tsx';

export function NewStore(): VNode {
  const { store, link } = useStore();
  return (
    <Empty icon={FileCode2} title={`The store ${store.name} does not exist yet`} level={1}>
      <p>Its first policy creates it.</p>
      <a class="button primary" href={link('policy')}>
        Write a policy
      </a>
    </Empty>
  );
}
