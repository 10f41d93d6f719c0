import { History } from 'lucide-preact';
import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { formatCount, printable } from '../../lib/base/text.ts';
import type { AttributeValue, Entity } from '../../lib/client/index.ts';
import { type Edge, sizeOfChange } from '../../lib/model/edge.ts';
import { useStore } from '../shell/contexts.ts';
import { Scrolling } from '../ui/dialog.tsx';
import { JsonValue } from '../ui/json-value.tsx';
import { ConditionLabel, EntityLabel, Time } from '../ui/labels.tsx';
import { bulkRemovals, type WriteChange } from './write-parts.ts';

const MOST_UNFOLDED = 5;
const SHOWN_WHEN_FOLDED = 3;

/** What a write did, in the order in which its parts take effect. */
export function WriteLines({ change, linksEdges }: { change: WriteChange; linksEdges: boolean }): VNode {
  const { removeEntities, removeWhere, remove, add, set = [] } = change;
  if (sizeOfChange(change) === 0) return <p class="muted">This write changed nothing.</p>;
  const edgeLine = (edge: Edge): VNode => <EdgeLine edge={edge} isLinked={linksEdges} />;
  return (
    <>
      <Lines verb="Removed" what="entities" items={removeEntities}>
        {(entity) => (
          <>
            <Named entity={entity} /> with all its edges and attributes
          </>
        )}
      </Lines>
      <Lines verb="Removed" what="bulk removals" items={bulkRemovals(removeWhere)}>
        {({ relation, side, entity }) => (
          <>
            every <code>{relation}</code> edge {side} <Named entity={entity} />
          </>
        )}
      </Lines>
      <Lines verb="Removed" what="edges" items={remove}>
        {edgeLine}
      </Lines>
      <Lines verb="Added" what="edges" items={add}>
        {edgeLine}
      </Lines>
      <Lines verb="Set" what="attributes" items={set.filter(({ value }) => value !== null)}>
        {attributeLine}
      </Lines>
      <Lines verb="Cleared" what="attributes" items={set.filter(({ value }) => value === null)}>
        {attributeLine}
      </Lines>
    </>
  );
}

interface LinesProps<Item> {
  readonly verb: 'Added' | 'Removed' | 'Set' | 'Cleared' | 'Published' | 'Renamed';
  /** In the plural. */
  readonly what: string;
  readonly items: readonly Item[];
  children(item: Item): ComponentChildren;
}

/** Changes of one kind. Many start folded, and then scroll by themselves. */
export function Lines<Item>({ verb, what, items, children }: LinesProps<Item>): VNode | null {
  const [isOpen, setOpen] = useState(false);
  if (items.length === 0) return null;
  const isLong = items.length > MOST_UNFOLDED;
  const all = `${formatCount(items.length)} ${what}`;
  const list = (
    <ul>
      {(isLong && !isOpen ? items.slice(0, SHOWN_WHEN_FOLDED) : items).map((item, index) => (
        <li key={index} class="phrase">
          {children(item)}
        </li>
      ))}
    </ul>
  );
  return (
    <div class="deed">
      <span class={`verb ${verb.toLowerCase()}`}>{verb}</span>{' '}
      <div>
        {isOpen ? (
          <Scrolling class="many" label={`${verb}: ${all}`}>
            {list}
          </Scrolling>
        ) : (
          list
        )}
        {isLong && (
          <button type="button" class="small" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
            {isOpen ? 'Show fewer' : `Show all ${all}`}
          </button>
        )}
      </div>
    </div>
  );
}

function EdgeLine({ edge, isLinked }: { edge: Edge; isLinked: boolean }): VNode {
  const { link } = useStore();
  const { from, relation, to, condition, expires } = edge;
  return (
    <>
      <Named entity={from} /> <code>{relation}</code> <Named entity={to} />
      {condition && <ConditionLabel condition={condition} />}
      {expires && (
        <small class="muted">
          {' '}
          until <Time at={expires} />
        </small>
      )}
      {isLinked && (
        <a
          class="button icon"
          href={link('changes', { from, relation, to })}
          title="This edge's history"
          aria-label={printable(`History of ${from} ${relation} ${to}`)}
        >
          <History />
        </a>
      )}
    </>
  );
}

function attributeLine({ entity, attribute, value }: AttributeValue): VNode {
  return (
    <>
      <code>{attribute}</code> of <Named entity={entity} />
      {value !== null && (
        <span>
          {' '}
          to <JsonValue value={value} />
        </span>
      )}
    </>
  );
}

/** Here an entity leads to its own changes. */
function Named({ entity }: { entity: Entity }): VNode {
  return <EntityLabel entity={entity} href={useStore().link('changes', { entity })} />;
}
