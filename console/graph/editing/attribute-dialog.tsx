import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Attributes } from '../../../lib/model/attribute.ts';
import { type Entity, nameProblem, typeOf } from '../../../lib/model/entity.ts';
import { noteProblem } from '../../../lib/model/well-formed-change.ts';
import { useStore } from '../../shell/contexts.ts';
import { Dialog } from '../../ui/dialog.tsx';
import { ErrorNotice } from '../../ui/error-notice.tsx';
import { Field, submitting } from '../../ui/form.tsx';
import { EntityLabel } from '../../ui/labels.tsx';
import { useAction } from '../../ui/use-action.ts';
import type { Loaded } from '../../ui/use-loaded.ts';
import { sentence } from '../../ui/words.ts';
import { AttributeValue, storedValue } from '../attribute-list.tsx';
import { NoteField, ValueField } from './value-field.tsx';
import { readValue, textFor } from './value-text.ts';

interface Props {
  readonly entity: Entity;
  /** Absent for the user to type, as a caller who may not read the model has to. */
  readonly name?: string;
  readonly stored: Loaded<Attributes>;
  onWritten(name: string, isCleared: boolean): void;
  onClose(): void;
}

/** Sets or clears one attribute. Without its declaration, the value is JSON, and the service checks its type. */
export function AttributeDialog({ entity, name: given, stored, onWritten, onClose }: Props): VNode {
  const { store, policy } = useStore();
  const [name, setName] = useState(given ?? '');
  const declared = policy?.model.attributesOf(typeOf(entity)).get(name);
  const type = declared?.valueType ?? 'any';
  const shown = storedValue(stored.value, name);
  const [typed, setTyped] = useState<string>();
  const [note, setNote] = useState('');
  const [isTried, setTried] = useState(false);
  const text = typed ?? textFor(shown, type);
  const { value = null, problem } = readValue(text, type);
  const badName = given === undefined ? nameProblem(name) : undefined;

  const write = async (next: unknown): Promise<void> => {
    if (noteProblem(note)) return;
    const { attributes } = await store.attributes(entity);
    if (JSON.stringify(storedValue(attributes, name)) !== JSON.stringify(shown)) {
      stored.update(attributes);
      throw new Error('someone has changed it meanwhile, so nothing was written. Look at its value before you save');
    }
    await store.write({ set: [{ entity, attribute: name, value: next }], note: note || undefined });
    const others = Object.entries(attributes).filter(([other]) => other !== name);
    stored.update(Object.fromEntries(next === null ? others : [...others, [name, next]]));
    onWritten(name, next === null);
  };
  const save = useAction('Could not save the attribute', async () => {
    setTried(true);
    if (!problem && !badName) await write(value);
  });
  const isUnchanged = text === textFor(shown, type);
  return (
    <Dialog
      title={shown === undefined ? 'Set an attribute' : 'Change an attribute'}
      isHeld={save.running}
      onClose={onClose}
    >
      <form class="stack" onSubmit={submitting(save.run)}>
        <p class="phrase">
          <EntityLabel entity={entity} href={null} />
          {!badName && (
            <span>
              <code>{name}</code> is now <AttributeValue value={shown} fallback={declared?.default} />
            </span>
          )}
        </p>
        {given === undefined && (
          <Field label="Attribute" problem={isTried && badName ? sentence(`its name ${badName}`) : undefined}>
            {(control) => (
              <input {...control} autofocus value={name} onInput={(event) => setName(event.currentTarget.value)} />
            )}
          </Field>
        )}
        <ValueField
          name="Value"
          type={type}
          text={text}
          placeholder="Not set"
          problem={isTried ? problem : undefined}
          autofocus={given !== undefined}
          onChange={setTyped}
        />
        <NoteField value={note} onChange={setNote} />
        {save.failure && <ErrorNotice {...save.failure} />}
        <div class="row">
          {shown !== undefined && (
            <button type="button" disabled={save.running} onClick={() => setTyped('')}>
              Clear
            </button>
          )}
          <button type="button" class="end" disabled={save.running} onClick={onClose}>
            Cancel
          </button>
          <button type="submit" class="primary" disabled={isUnchanged} aria-busy={save.running}>
            {shown !== undefined && !problem && value === null ? 'Save as not set' : 'Save'}
          </button>
        </div>
      </form>
    </Dialog>
  );
}
