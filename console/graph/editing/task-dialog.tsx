import type { VNode } from 'preact';
import type { Attributes } from '../../../lib/model/attribute.ts';
import { type Edge, endsOf } from '../../../lib/model/edge.ts';
import type { Entity } from '../../../lib/model/entity.ts';
import { useStore } from '../../shell/contexts.ts';
import { EdgeLabel, EntityLabel } from '../../ui/labels.tsx';
import type { Loaded } from '../../ui/use-loaded.ts';
import type { EdgeList } from '../edge-list.ts';
import { AttributeDialog } from './attribute-dialog.tsx';
import { EdgeDialog } from './edge-dialog.tsx';
import { RemoveAllDialog, RemoveDialog, RemoveEntityDialog } from './remove-dialog.tsx';

export type Task =
  | { readonly name: 'add' | 'remove-entity' }
  | { readonly name: 'edit' | 'remove'; readonly edge: Edge }
  | { readonly name: 'remove-all'; readonly list: EdgeList }
  | { readonly name: 'attribute'; readonly attribute?: string };

export interface Done {
  readonly title: string;
  readonly what: VNode;
  /** The one edge that it wrote or removed. */
  readonly took?: readonly [edge: Edge, exists: boolean];
  /** It removed edges that it did not name, so everything has to be read again. */
  readonly isBulk?: boolean;
}

interface Props {
  readonly task: Task;
  readonly entity: Entity;
  readonly attributes: Loaded<Attributes>;
  onDone(done: Done): void;
  onClose(): void;
}

/** The dialog for a change to the entity that is open. */
export function TaskDialog({ task, entity, attributes, onDone, onClose }: Props): VNode | null {
  const model = useStore().policy?.model;
  const tell = (title: string, edge: Edge, exists: boolean): void =>
    onDone({ title, what: <EdgeLabel edge={edge} />, took: [edge, exists] });
  switch (task.name) {
    case 'add':
    case 'edit': {
      const given = task.name === 'edit' ? { initial: task.edge, isEditing: true } : { initial: {}, around: entity };
      const onWritten = (edge: Edge): void => tell('Saved', edge, true);
      return model ? <EdgeDialog model={model} {...given} onWritten={onWritten} onClose={onClose} /> : null;
    }
    case 'remove':
      return (
        <RemoveDialog
          title="Remove this edge?"
          removal={{ remove: [endsOf(task.edge)] }}
          onRemoved={() => tell('Removed', task.edge, false)}
          onClose={onClose}
        >
          <EdgeLabel edge={task.edge} />
          <p class="muted">Decisions stop using it at once.</p>
        </RemoveDialog>
      );
    case 'remove-all': {
      const onRemoved = (what: VNode): void => onDone({ title: 'Removed', what, isBulk: true });
      return <RemoveAllDialog list={task.list} onRemoved={onRemoved} onClose={onClose} />;
    }
    case 'remove-entity': {
      const what = <EntityLabel entity={entity} href={null} />;
      const onRemoved = (): void => onDone({ title: 'Removed every edge and attribute of', what, isBulk: true });
      return <RemoveEntityDialog entity={entity} onRemoved={onRemoved} onClose={onClose} />;
    }
    case 'attribute':
      return (
        <AttributeDialog
          entity={entity}
          name={task.attribute}
          stored={attributes}
          onWritten={(name, isCleared) =>
            onDone({ title: isCleared ? 'Cleared the attribute' : 'Saved the attribute', what: <code>{name}</code> })
          }
          onClose={onClose}
        />
      );
  }
}
