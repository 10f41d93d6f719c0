import type { VNode } from 'preact';
import { printable } from '../../lib/base/text.ts';
import { type Entity, typeOf } from '../../lib/model/entity.ts';
import type { WalkedEdge } from '../../lib/model/explanation.ts';
import { endOf } from '../decide/walk.tsx';
import { questionFor } from '../question/question.ts';
import { useStore } from '../shell/contexts.ts';
import { EntityLabel, Text } from '../ui/labels.tsx';
import type { Grounds } from './grounds.ts';
import type { Review } from './review.ts';

const MOST_STEPS_SHOWN = 8;

export function ReviewTable({ review, entities }: { review: Review; entities: readonly Entity[] }): VNode {
  const { link } = useStore();
  const { search, grounds, canTrace } = review;
  return (
    <table class="access-table">
      <thead>
        <tr>
          <th scope="col">{search.sought === 'subject' ? 'Subject' : 'Object'}</th>
          {canTrace && <th scope="col">Principal and route</th>}
          <th scope="col">
            <span class="unseen">Decision</span>
          </th>
        </tr>
      </thead>
      <tbody>
        {entities.map((entity) => (
          <tr key={entity}>
            <td>
              <EntityLabel entity={entity} />
            </td>
            {canTrace && (
              <td>
                <Routes grounds={grounds.get(entity)} isStopped={review.traceError !== undefined} />
              </td>
            )}
            <td>
              <a href={link('decide', questionFor(review.requestFor(entity)))} aria-label={printable(`Why ${entity}`)}>
                Why
              </a>
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function Routes({ grounds, isStopped }: { grounds: Grounds | undefined; isStopped: boolean }): VNode {
  if (!grounds) return <span class="muted">{isStopped ? 'Not traced' : 'Tracing…'}</span>;
  return (
    <div class="routes">
      {grounds.routes.map(({ principal, walks }, index) => (
        <div key={index} class="route">
          <strong>
            <Text>{principal}</Text>
          </strong>
          <div>
            {walks.map((walk, place) => (
              <Steps key={place} walk={walk} />
            ))}
          </div>
        </div>
      ))}
      {grounds.note && <span class={grounds.isLost ? 'wary' : 'muted'}>{grounds.note}</span>}
    </div>
  );
}

function Steps({ walk }: { walk: readonly WalkedEdge[] }): VNode {
  return (
    <p class="phrase">
      {walk.length === 0 && <span class="muted">No edge is needed.</span>}
      {walk.slice(0, MOST_STEPS_SHOWN).map((edge, index) => (
        <span key={index} class="phrase">
          <code class="muted">
            {edge.reversed && '← '}
            {edge.relation}
            {edge.wildcard && <span class="wary"> from every {typeOf(edge.from)}</span>}
            {edge.condition && <span class="condition"> with {edge.condition.name}</span>}
            {!edge.reversed && ' →'}
          </code>{' '}
          <EntityLabel entity={endOf(edge)} href={null} />
        </span>
      ))}
      {walk.length > MOST_STEPS_SHOWN && <span class="muted">and {walk.length - MOST_STEPS_SHOWN} more</span>}
    </p>
  );
}
