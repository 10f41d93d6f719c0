import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { quote } from '../../lib/base/text.ts';
import { STORE_NAME_HINT } from '../../lib/model/store-name.ts';
import { Loading, Notice } from '../ui/notice.tsx';
import { useLoaded } from '../ui/use-loaded.ts';
import { sentence } from '../ui/words.ts';
import { useSession } from './contexts.ts';
import { linkTo } from './place.ts';
import { StoreList } from './store-list.tsx';

/** Where the address names no store. With just one, there is nothing to choose. */
export function StartPage({ asked }: { asked: string }): VNode {
  const { client } = useSession();
  const first = useLoaded((signal) => client.stores({ pageSize: 2, signal }).page(), []);
  const only = !asked && first.value?.items.length === 1 && !first.value.next ? first.value.items[0] : undefined;
  useEffect(() => {
    if (only) location.replace(linkTo(only, 'decide'));
  }, [only]);
  if (first.loading || only) return <Loading what="stores" />;
  return (
    <div class="card stack start">
      <h1>Choose a store</h1>
      <p class="muted">A store is one tenant's graph and policy.</p>
      {asked && (
        <Notice tone="warning" title={`${quote(asked)} is not a store name`}>
          {sentence(STORE_NAME_HINT)}
        </Notice>
      )}
      <StoreList view="decide" />
    </div>
  );
}
