import { Pencil, Trash2 } from 'lucide-preact';
import type { VNode } from 'preact';
import { printable } from '../../lib/base/text.ts';
import { type Edge, endsOf } from '../../lib/model/edge.ts';
import type { Entity } from '../../lib/model/entity.ts';
import { useStore } from '../shell/contexts.ts';
import { ConditionLabel, EntityLabel, Time } from '../ui/labels.tsx';
import { useLoaded } from '../ui/use-loaded.ts';
import type { EdgeList, ListedEdge } from './edge-list.ts';

const DAY = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });
/** Rows come and go while a filter is typed, and those that go need not be asked about. */
const SETTLING_MS = 250;

export interface EdgeActions {
  linkTo(entity: Entity): string;
  /** Absent when the caller may not read the model. */
  onEdit?(edge: Edge): void;
  onRemove(edge: Edge): void;
}

export function EdgeRow({ list, edge, ...actions }: EdgeActions & { list: EdgeList; edge: ListedEdge }): VNode {
  const { linkTo, onEdit, onRemove } = actions;
  const far = list.farEnd(edge);
  const name = printable(`${edge.from} ${edge.relation} ${edge.to}`);
  return (
    <li>
      <div class="about">
        <span class="phrase">
          {!list.kind.relation && <code>{edge.relation}</code>}
          <EntityLabel entity={far} href={linkTo(far)} />
          {edge.condition && <ConditionLabel condition={edge.condition} />}
          {edge.expires && (
            <small class="expiry">
              until <Time at={edge.expires} />
            </small>
          )}
        </span>
        <Origin edge={edge} name={name} />
      </div>
      {onEdit && (
        <button
          type="button"
          class="icon"
          aria-label={`Edit ${name}`}
          title="Edit this edge"
          onClick={() => onEdit(edge)}
        >
          <Pencil />
        </button>
      )}
      <button
        type="button"
        class="icon"
        aria-label={`Remove ${name}`}
        title="Remove this edge"
        onClick={() => onRemove(edge)}
      >
        <Trash2 />
      </button>
    </li>
  );
}

/** Who last added the edge, when and why, as a link to all of its changes. */
function Origin({ edge, name }: { edge: ListedEdge; name: string }): VNode {
  const { store, link } = useStore();
  const looked = useLoaded(
    async (signal) => {
      if (edge.addedAt) return edge;
      await new Promise((resolve) => setTimeout(resolve, SETTLING_MS));
      signal.throwIfAborted();
      return (await store.edges({ ...endsOf(edge), details: true }, { signal }).toArray())[0];
    },
    [edge],
  );
  const { addedAt, addedBy = '', note } = looked.value ?? edge;
  const added = addedAt && `Added by ${addedBy}, ${DAY.format(new Date(addedAt))}`;
  const text = printable(added ? `${added}${note ? `: ${note}` : ''}` : 'Changes');
  return (
    <a
      class="origin"
      href={link('changes', { from: edge.from, relation: edge.relation, to: edge.to })}
      title={text}
      aria-label={added ? `${text}. Changes to ${name}` : `Changes to ${name}`}
    >
      {text}
    </a>
  );
}
