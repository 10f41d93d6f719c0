import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { useStore } from '../shell/contexts.ts';
import { Combobox } from '../ui/combobox.tsx';
import { Choice, Field, submitting, TimeField } from '../ui/form.tsx';
import { EntityField } from '../ui/request-fields.tsx';
import { type Filters, filtersOf, problemsOf, type Scope, scopeOf } from './filters.ts';

const SCOPE_LABELS: readonly (readonly [Scope, string])[] = [
  ['store', 'Everything'],
  ['entity', 'One entity'],
  ['edge', 'One edge'],
  ['revision', 'One revision'],
];

interface Props {
  readonly applied: Filters;
  onApply(filters: Partial<Filters>): void;
}

export function ChangeFilterForm({ applied, onApply }: Props): VNode {
  const relations = [...(useStore().policy?.model.relations.keys() ?? [])];
  // An address has been sent already, so its problems show at once. Those of typing wait for the button.
  const sent = { filters: applied, scope: scopeOf(applied), problems: problemsOf(scopeOf(applied), applied) };
  const [form, setForm] = useState(sent);
  useLayoutEffect(() => setForm(sent), [JSON.stringify(applied)]);
  const { filters, scope, problems } = form;
  const part = (name: keyof Filters) => ({
    value: filters[name],
    problem: problems[name],
    onChange: (value: string): void =>
      setForm((last) => ({
        ...last,
        filters: { ...last.filters, [name]: value },
        problems: { ...last.problems, [name]: undefined },
      })),
  });
  const submit = (): void => {
    const found = problemsOf(scope, filters);
    setForm({ ...form, problems: found });
    if (Object.keys(found).length === 0) onApply(filtersOf(scope, filters));
  };
  return (
    <form class="card fields change-filters" aria-label="Filters" onSubmit={submitting(submit)}>
      <Choice
        label="Show"
        value={scope}
        options={SCOPE_LABELS}
        onChange={(chosen) => setForm({ filters, scope: chosen as Scope, problems: {} })}
      />
      {scope === 'entity' && <EntityField label="Entity" {...part('entity')} />}
      {scope === 'edge' && (
        <>
          <EntityField label="From" {...part('from')} />
          <Field label="Relation" problem={problems.relation}>
            {(control) => (
              <Combobox
                {...part('relation')}
                control={control}
                placeholder="relation"
                suggest={async (typed) => relations.filter((name) => name.includes(typed)).map((value) => ({ value }))}
              />
            )}
          </Field>
          <EntityField label="To" {...part('to')} />
        </>
      )}
      {scope === 'revision' ? (
        <Field label="Revision" problem={problems.revision}>
          {(control) => (
            <input
              {...control}
              inputMode="numeric"
              value={filters.revision}
              onInput={(event) => part('revision').onChange(event.currentTarget.value.trim())}
            />
          )}
        </Field>
      ) : (
        <>
          <TimeField label="Since" {...part('since')} />
          <TimeField label="Until" {...part('until')} />
        </>
      )}
      <button type="submit" class="primary">
        Filter
      </button>
    </form>
  );
}
