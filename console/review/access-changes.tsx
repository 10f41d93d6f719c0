import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { formatCount } from '../../lib/base/text.ts';
import { describeChange, plainText } from '../../lib/policy-file/comparison/change-text.ts';
import type { ReviewedChange } from '../../lib/policy-file/comparison/evidence.ts';
import { Field } from '../ui/form.tsx';
import { ChangeRow, type Setting } from './change-row.tsx';
import { LongList } from './long-list.tsx';

const GROUPS = [
  ['gain', 'Gains'],
  ['change', 'Changes that may go either way'],
  ['loss', 'Losses'],
] as const;
const FEWEST_TO_FILTER = 12;

/** What the rules give and take. In each group the untested changes come first, since nothing else shows them. */
export function AccessChanges({ changes, ...setting }: Setting & { changes: readonly ReviewedChange[] }): VNode {
  const [filter, setFilter] = useState('');
  const rows = useMemo(
    () =>
      changes
        .map((change, key) => {
          // A headline names only the first few of many actions.
          const words = [plainText(describeChange(change).headline), ...('actions' in change ? change.actions : [])];
          return { change, key, words: words.join(' ').toLowerCase() };
        })
        .sort((a, b) => Number(a.change.isTested) - Number(b.change.isTested)),
    [changes],
  );
  const sought = filter.toLowerCase().split(' ');
  const found = rows.filter(({ words }) => sought.every((word) => words.includes(word)));
  return (
    <>
      {changes.length >= FEWEST_TO_FILTER && (
        <Field label="Filter by principal, action or object">
          {(control) => (
            <input {...control} type="text" value={filter} onInput={(event) => setFilter(event.currentTarget.value)} />
          )}
        </Field>
      )}
      {GROUPS.map(([direction, title]) => {
        const total = changes.filter((change) => change.direction === direction).length;
        const items = found.filter(({ change }) => change.direction === direction);
        if (total === 0) return null;
        return (
          <div key={direction} class="access-group">
            <h4>
              {title}{' '}
              <span class="tag">
                {items.length < total && `${formatCount(items.length)} of `}
                {formatCount(total)}
              </span>
            </h4>
            {items.length > 0 && (
              <LongList items={items} class="access-changes" label={title}>
                {({ change, key }) => <ChangeRow key={key} change={change} {...setting} />}
              </LongList>
            )}
          </div>
        );
      })}
    </>
  );
}
