import type { VNode } from 'preact';
import { counted } from '../../lib/base/text.ts';
import type { Rename } from '../../lib/model/edge.ts';
import { EdgeCount } from '../graph/edge-count.tsx';
import { Notice } from '../ui/notice.tsx';

export function RenameNotice({ renames }: { renames: readonly Rename[] }): VNode {
  return (
    <Notice tone="info" title={`This renames ${counted(renames.length, 'relation')}`}>
      {renames.map(({ from, to }) => (
        <p key={from}>
          <code>{from}</code> becomes <code>{to}</code>, and keeps <EdgeCount filters={[{ relation: from }]} />.
        </p>
      ))}
    </Notice>
  );
}
