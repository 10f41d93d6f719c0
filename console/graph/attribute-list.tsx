import { Pencil } from 'lucide-preact';
import type { VNode } from 'preact';
import type { Attributes } from '../../lib/model/attribute.ts';
import type { AttributeDeclaration } from '../../lib/model/system-model.ts';
import { ErrorNotice } from '../ui/error-notice.tsx';
import { JsonValue } from '../ui/json-value.tsx';
import { Loading } from '../ui/notice.tsx';
import type { Loaded } from '../ui/use-loaded.ts';

interface Props {
  readonly stored: Loaded<Attributes>;
  /** Absent when the caller may not read the model. */
  readonly declared?: ReadonlyMap<string, AttributeDeclaration>;
  /** With no name, the user is to type one. */
  onEdit(name?: string): void;
}

/** An entity's stored values, and what conditions see in place of those that it lacks. */
export function AttributeList({ stored: { value, error, reload }, declared, onEdit }: Props): VNode | null {
  if (error) return <ErrorNotice error={error} title="Could not load its attributes" retry={reload} />;
  if (!value) return declared?.size ? <Loading what="attributes" /> : null;
  const names = [...new Set([...(declared?.keys() ?? []), ...Object.keys(value)])];
  if (declared && names.length === 0) return null;
  return (
    <section class="attributes" aria-label="Attributes">
      <div class="edges-head">
        <h3>Attributes</h3>
        {!declared && (
          <button type="button" class="link" onClick={() => onEdit()}>
            Set an attribute
          </button>
        )}
      </div>
      <dl class="facts">
        {names.map((name) => (
          <div key={name}>
            <dt>
              <code>{name}</code>
            </dt>
            <dd>
              <span>
                <AttributeValue value={storedValue(value, name)} fallback={declared?.get(name)?.default} />
              </span>
              <button
                type="button"
                class="icon"
                aria-label={`Edit the attribute ${name}`}
                title="Edit this attribute"
                onClick={() => onEdit(name)}
              >
                <Pencil />
              </button>
            </dd>
          </div>
        ))}
      </dl>
    </section>
  );
}

/** An attribute may be called `constructor`. */
export function storedValue(attributes: Attributes | undefined, name: string): unknown {
  return attributes && Object.hasOwn(attributes, name) ? attributes[name] : undefined;
}

export function AttributeValue({ value, fallback }: { value: unknown; fallback: unknown }): VNode {
  if (value !== undefined) return <JsonValue value={value} />;
  return (
    <small class="muted">
      not set
      {fallback !== undefined && (
        <>
          , so <JsonValue value={fallback} /> by default
        </>
      )}
    </small>
  );
}
