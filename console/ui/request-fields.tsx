import type { VNode } from 'preact';
import { compareBytes } from '../../lib/base/text.ts';
import type { StoreClient } from '../../lib/client/index.ts';
import { type Entity, idOf, isWildcard, typeOf } from '../../lib/model/entity.ts';
import { useStore } from '../shell/contexts.ts';
import { Combobox, type Suggestion } from './combobox.tsx';
import { Field } from './form.tsx';

const MOST_SUGGESTED = 12;
const MOST_ACTIONS = 100;
/** Looking for an id under a type is a request of its own. */
const MOST_TYPES_SEARCHED = 8;

interface Props {
  readonly label: string;
  readonly value: string;
  readonly problem?: string;
  onChange(value: string): void;
}

/** `type:id`, taken exactly as typed. `kinds` narrows what is suggested to some types, and perhaps their wildcards. */
export function EntityField({
  label,
  problem,
  kinds,
  ...input
}: Props & { readonly kinds?: readonly string[] }): VNode {
  const { store, policy } = useStore();
  const offered = kinds ?? [...(policy?.model.types ?? [])];
  const types = offered.filter((kind) => !isWildcard(kind));
  const note = /:\s|\s$/.test(input.value) ? 'A space at either end is part of the id.' : undefined;
  return (
    <Field label={label} problem={problem} note={note}>
      {(control) => (
        <Combobox
          {...input}
          control={control}
          placeholder={types.length === 1 ? `${types[0]}:id` : 'type:id'}
          suggest={async (typed, signal) => [
            ...(await suggestEntities(store, types, policy?.namedEntities ?? [], typed, signal)),
            ...offered
              .filter((kind) => isWildcard(kind) && holds(kind, typed))
              .map((value) => ({ value, note: 'everyone' })),
          ]}
        />
      )}
    </Field>
  );
}

export function ActionField({ label, problem, ...input }: Props): VNode {
  const actions = [...(useStore().policy?.knownActions ?? [])].sort(compareBytes);
  // With a whole action in the box, the others are what is wanted.
  const suggest = async (typed: string): Promise<Suggestion[]> =>
    actions
      .filter((action) => actions.includes(typed) || holds(action, typed))
      .slice(0, MOST_ACTIONS)
      .map((value) => ({ value }));
  return (
    <Field label={label} problem={problem}>
      {(control) => <Combobox {...input} control={control} placeholder="action" suggest={suggest} />}
    </Field>
  );
}

/** Enter makes a new line, so Ctrl+Enter sends the form. */
export function JsonField({ label, problem, note, value, onChange }: Props & { readonly note?: string }): VNode {
  return (
    <Field label={label} problem={problem} note={note}>
      {(control) => (
        <textarea
          {...control}
          rows={3}
          placeholder="A JSON object"
          value={value}
          onKeyDown={({ key, ctrlKey, metaKey, currentTarget }) =>
            key === 'Enter' && (ctrlKey || metaKey) && currentTarget.form?.requestSubmit()
          }
          onInput={(event) => onChange(event.currentTarget.value)}
        />
      )}
    </Field>
  );
}

/** Before a colon, the text may be the beginning of a type or of an id. */
async function suggestEntities(
  store: StoreClient,
  types: readonly string[],
  named: readonly Entity[],
  typed: string,
  signal: AbortSignal,
): Promise<Suggestion[]> {
  const hasType = typed.includes(':');
  const prefix = hasType ? idOf(typed) : typed;
  const likely = hasType ? types.filter((type) => type === typeOf(typed)) : types.slice(0, MOST_TYPES_SEARCHED);
  const searched = typed || types.length === 1 ? likely : [];
  const pages = await Promise.allSettled(
    searched.map((type) => store.entities({ type, prefix }, { pageSize: MOST_SUGGESTED, signal, retries: 0 }).page()),
  );
  const entities = new Set([
    ...named.filter((entity) => searched.includes(typeOf(entity)) && idOf(entity).startsWith(prefix)),
    ...pages.flatMap((page) => (page.status === 'fulfilled' ? page.value.items : [])),
  ]);
  const beginnings =
    hasType || (types.length === 1 && entities.size > 0)
      ? []
      : types.filter((type) => holds(type.slice(0, typed.length), typed));
  return [
    ...beginnings.map((type) => ({ value: `${type}:`, note: 'type', continues: true })),
    ...[...entities]
      .sort(compareBytes)
      .slice(0, MOST_SUGGESTED)
      .map((value) => ({ value })),
  ];
}

function holds(name: string, typed: string): boolean {
  return name.toLowerCase().includes(typed.toLowerCase());
}
