import type { VNode } from 'preact';
import { noteProblem } from '../../../lib/model/well-formed-change.ts';
import { Field } from '../../ui/form.tsx';
import { sentence } from '../../ui/words.ts';
import { isQuoted } from './value-text.ts';

const FORMS = new Map(
  Object.entries({
    bool: 'true or false',
    int: 'a whole number',
    uint: 'a whole number, not negative',
    double: 'a number, such as 2.5',
    string: 'text, or "" for empty text',
    timestamp: 'such as 2030-01-31T09:00:00Z',
    duration: 'such as 1h30m',
    ip: 'such as 192.0.2.1',
    any: 'JSON, with text in quotes',
    list: 'a JSON array',
    map: 'a JSON object',
  }),
);

interface Props {
  readonly name: string;
  /** As the policy declares it. */
  readonly type: string;
  readonly text: string;
  /** What an empty field means. */
  readonly placeholder: string;
  /** Ends a sentence that starts with the value's name. */
  readonly problem?: string;
  readonly autofocus?: boolean;
  onChange(text: string): void;
}

/** A parameter or an attribute, in the form that its type asks for. */
export function ValueField({ name, type, text, placeholder, problem, autofocus, onChange }: Props): VNode {
  const form =
    type === 'string' && isQuoted(text) ? 'read as JSON, without its quotes' : FORMS.get(type.replace(/<.*/, ''));
  const shared = {
    autofocus,
    value: text,
    onInput: (event: { currentTarget: { value: string } }) => onChange(event.currentTarget.value),
  };
  return (
    <Field label={name} note={`${type}: ${form}`} problem={problem && sentence(`it ${problem}`)}>
      {(control) => {
        if (type === 'bool') {
          return (
            <select {...control} {...shared}>
              <option value="">{placeholder}</option>
              <option value="true">true</option>
              <option value="false">false</option>
            </select>
          );
        }
        const isJson = type === 'any' || type.endsWith('>');
        return isJson ? (
          <textarea {...control} {...shared} rows={2} placeholder={placeholder} />
        ) : (
          <input {...control} {...shared} placeholder={placeholder} />
        );
      }}
    </Field>
  );
}

export function NoteField({ value, onChange }: { value: string; onChange(value: string): void }): VNode {
  const problem = noteProblem(value);
  return (
    <Field label="Note (optional)" problem={problem && sentence(`the note ${problem}`)}>
      {(control) => (
        <input
          {...control}
          placeholder="Why, for the history"
          value={value}
          onInput={(event) => onChange(event.currentTarget.value)}
        />
      )}
    </Field>
  );
}
