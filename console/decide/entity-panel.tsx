import type { VNode } from 'preact';
import { formatCount, printable } from '../../lib/base/text.ts';
import type { AccessRequest } from '../../lib/client/index.ts';
import { compareNames, describeSearch, listingFor, type Sought, soughtType, strangersIn } from '../access/search.ts';
import { questionFor } from '../question/question.ts';
import { useStore } from '../shell/contexts.ts';
import { EntityLabel } from '../ui/labels.tsx';
import { Loading } from '../ui/notice.tsx';
import { useLoaded } from '../ui/use-loaded.ts';
import { Panel, PanelError } from './panel.tsx';

/** A longer list is for the Access view. */
const MOST_SHOWN = 12;

interface Props {
  readonly sought: Sought;
  /** The part that is sought may be empty. */
  readonly request: AccessRequest;
  readonly asking: object;
}

/** "Who can?" or "What can they reach?" Each result leads to its own decision. */
export function EntityPanel({ sought, request, asking }: Props): VNode {
  const { store, policy, link } = useStore();
  const search = { sought, request, type: soughtType(sought, request, policy) };
  const { value, error, reload } = useLoaded(
    async (signal) =>
      search.type ? listingFor(store, search, { pageSize: MOST_SHOWN + 1, signal }).page() : undefined,
    [asking, search.type],
  );
  const isWhole = value?.next === undefined;
  const strangers = value && strangersIn([value], search.type);
  const review = <a href={link('access', { ...questionFor(request), sought, type: search.type })}>Review all</a>;
  return (
    <Panel
      title={sought === 'subject' ? 'Who can?' : 'What can they reach?'}
      about={describeSearch(search)}
      control={review}
    >
      {error !== undefined && <PanelError error={error} retry={reload} />}
      {search.type && !value && error === undefined && <Loading what="results" />}
      {strangers && <p class="everyone">{strangers}</p>}
      {value && value.items.length > 0 && (
        <ul class="chips">
          {(isWhole ? value.items.toSorted(compareNames) : value.items).map((entity) => (
            <li key={entity}>
              <EntityLabel entity={entity} href={link('decide', questionFor({ ...request, [sought]: entity }))} />
            </li>
          ))}
        </ul>
      )}
      {value && isWhole && (
        <p class="muted">
          {value.items.length === 0
            ? `No known ${printable(search.type)}.`
            : `${formatCount(value.items.length)} ${strangers ? 'known' : 'in all'}.`}
        </p>
      )}
      {!isWhole && <p class="wary">This is not the whole list, and is in no order.</p>}
    </Panel>
  );
}
