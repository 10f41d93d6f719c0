import type { VNode } from 'preact';
import { printable } from '../../../lib/base/text.ts';
import type { Edge } from '../../../lib/model/edge.ts';
import type { SystemModel } from '../../../lib/model/system-model.ts';
import { Choice } from '../../ui/form.tsx';
import { conditionsFor, type Edits, parameterKey } from './edge-form.ts';
import { ValueField } from './value-field.tsx';
import { textFor } from './value-text.ts';

interface Props {
  readonly model: SystemModel;
  /** With the edits made. */
  readonly edge: Edge;
  readonly edits: Edits;
  readonly problems?: ReadonlyMap<string, string>;
  onChange(edits: Edits): void;
}

/** The choice of a condition, and a field for each of its parameters. Nothing, if the edge can have none. */
export function ConditionFields({ model, edge, edits, problems, onChange }: Props): VNode | null {
  const { name = '', parameters = {} } = edge.condition ?? {};
  const permitted = conditionsFor(model, edge);
  if (!name && permitted.every((other) => !other)) return null;
  const options = [...new Set([...permitted, name])].map(
    (one) => [one, `${one || 'None'}${permitted.includes(one) ? '' : ' (not permitted for these ends)'}`] as const,
  );
  const declared = model.conditions.get(name);
  const values = new Map(Object.entries(parameters));
  return (
    <>
      <Choice
        label="Condition"
        value={name}
        options={options}
        onChange={(condition) => onChange({ ...edits, condition })}
      />
      {declared && (
        <fieldset class="parameters stack" aria-label={`Parameters of ${name}`}>
          <p>
            <span class="muted">The edge counts when</span>{' '}
            <code class="condition">{printable(declared.when.trim().replace(/\s*\n\s*/g, ' '))}</code>
          </p>
          {declared.parameters.map(([parameter, type]) => {
            const key = parameterKey(name, parameter);
            return (
              <ValueField
                key={key}
                name={parameter}
                type={type}
                text={edits.parameters.get(key) ?? textFor(values.get(parameter), type)}
                placeholder="From the request's context"
                problem={problems?.get(parameter)}
                onChange={(text) =>
                  onChange({ ...edits, condition: name, parameters: new Map(edits.parameters).set(key, text) })
                }
              />
            );
          })}
        </fieldset>
      )}
    </>
  );
}
