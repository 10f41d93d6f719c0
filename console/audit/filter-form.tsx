import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { Choice, Field, submitting, TimeField } from '../ui/form.tsx';
import { EntityField } from '../ui/request-fields.tsx';

export const FILTERS = ['subject', 'object', 'decision', 'since', 'until', 'id'] as const;

/** One that is not set is empty. */
export type Filters = Readonly<Record<(typeof FILTERS)[number], string>>;

const DECISIONS = [
  ['', 'Either'],
  ['allow', 'Allow'],
  ['deny', 'Deny'],
] as const;

export function FilterForm({ applied, onApply }: { applied: Filters; onApply(filters: Filters): void }): VNode {
  const [filters, setFilters] = useState(applied);
  useLayoutEffect(() => setFilters(applied), [JSON.stringify(applied)]);
  const part = (name: keyof Filters) => ({
    value: filters[name],
    onChange: (value: string): void => setFilters({ ...filters, [name]: value }),
  });
  return (
    <form class="card filters" aria-label="Filters" onSubmit={submitting(() => onApply(filters))}>
      <EntityField label="Subject" {...part('subject')} />
      <EntityField label="Object" {...part('object')} />
      <Choice label="Decision" options={DECISIONS} {...part('decision')} />
      <TimeField label="From" {...part('since')} />
      <TimeField label="Until" {...part('until')} />
      <Field label="Decision id">
        {(field) => (
          <input
            {...field}
            value={filters.id}
            onInput={(event) => part('id').onChange(event.currentTarget.value.trim())}
          />
        )}
      </Field>
      <button type="submit" class="primary">
        Filter
      </button>
    </form>
  );
}
