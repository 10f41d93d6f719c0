import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { counted } from '../../../lib/base/text.ts';
import type { Write } from '../../../lib/client/index.ts';
import type { Entity } from '../../../lib/model/entity.ts';
import { noteProblem } from '../../../lib/model/well-formed-change.ts';
import { useStore } from '../../shell/contexts.ts';
import { Dialog } from '../../ui/dialog.tsx';
import { ErrorNotice } from '../../ui/error-notice.tsx';
import { Choice } from '../../ui/form.tsx';
import { EntityLabel } from '../../ui/labels.tsx';
import { useAction } from '../../ui/use-action.ts';
import { useLoaded } from '../../ui/use-loaded.ts';
import { EdgeCount } from '../edge-count.tsx';
import type { EdgeList } from '../edge-list.ts';
import { NoteField } from './value-field.tsx';

interface Props {
  readonly title: string;
  readonly removal: Write;
  readonly children: ComponentChildren;
  onRemoved(): void;
  onClose(): void;
}

export function RemoveDialog({ title, removal, children, onRemoved, onClose }: Props): VNode {
  const { store } = useStore();
  const [note, setNote] = useState('');
  const remove = useAction('The removal failed', async () => {
    if (noteProblem(note)) return;
    await store.write({ ...removal, note: note || undefined });
    onRemoved();
  });
  const actions = (
    <>
      <button type="button" autofocus disabled={remove.running} onClick={onClose}>
        Cancel
      </button>
      <button type="button" class="danger" aria-busy={remove.running} onClick={remove.run}>
        Remove
      </button>
    </>
  );
  return (
    <Dialog title={title} actions={actions} isHeld={remove.running} onClose={onClose}>
      {children}
      <NoteField value={note} onChange={setNote} />
      {remove.failure && <ErrorNotice {...remove.failure} />}
    </Dialog>
  );
}

interface AllProps {
  readonly list: EdgeList;
  onRemoved(what: VNode): void;
  onClose(): void;
}

/** Removes an entity's edges of one relation. They are counted afresh, since the list may be old or filtered. */
export function RemoveAllDialog({ list: { entity, kind, edges }, onRemoved, onClose }: AllProps): VNode {
  const relations = [...new Set(edges.map(({ relation }) => relation))];
  const [relation, setRelation] = useState(kind.relation ?? relations[0] ?? '');
  const pattern = { relation, [kind.end]: entity };
  const what = (
    <span class="phrase">
      Every <code>{relation}</code> edge {kind.symmetric ? 'of' : kind.end} <EntityLabel entity={entity} href={null} />
    </span>
  );
  return (
    <RemoveDialog
      title="Remove all of these edges?"
      removal={{ removeWhere: [pattern] }}
      onRemoved={() => onRemoved(what)}
      onClose={onClose}
    >
      {!kind.relation && <Choice label="Relation" value={relation} options={relations} onChange={setRelation} />}
      {what}
      <p>
        This removes <EdgeCount filters={[pattern]} />.
      </p>
      <p class="muted">
        They all go at once, including any that the list does not show, that a filter hides, or that someone adds before
        you confirm. This cannot be undone.
      </p>
    </RemoveDialog>
  );
}

export function RemoveEntityDialog(props: { entity: Entity; onRemoved(): void; onClose(): void }): VNode {
  const { entity, ...rest } = props;
  const { store, policy } = useStore();
  const stored = useLoaded((signal) => store.attributes(entity, { signal }), [entity]);
  const attributes = stored.value && counted(Object.keys(stored.value.attributes).length, 'stored attribute');
  return (
    <RemoveDialog title="Remove this entity?" removal={{ removeEntities: [entity] }} {...rest}>
      <p>
        <EntityLabel entity={entity} href={null} />
      </p>
      <p>
        This removes{' '}
        {policy ? (
          <EdgeCount
            filters={[{ from: entity }, { to: entity }]}
            isRepeat={({ from, relation }) => from === entity || policy.model.isSymmetric(relation)}
          />
        ) : (
          <>
            <EdgeCount filters={[{ from: entity }]} /> from it, <EdgeCount filters={[{ to: entity }]} /> to it
          </>
        )}{' '}
        and <strong>{attributes ?? 'its stored attributes, not yet counted'}</strong>.
        {!policy && ' An edge that goes both ways is in both counts.'}
      </p>
      <p class="muted">
        All of its edges and stored attributes go at once, including any that are not shown here. This cannot be undone.
      </p>
    </RemoveDialog>
  );
}
