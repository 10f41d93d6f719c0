import type { VNode } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';

/** What ties a control to its label and its messages. */
export interface FieldControl {
  readonly id: string;
  readonly autocomplete: 'off';
  readonly autocapitalize: 'off';
  readonly spellcheck: false;
  readonly 'aria-invalid': boolean;
  readonly 'aria-describedby': string | undefined;
}

interface FieldProps {
  readonly label: string;
  readonly note?: string;
  readonly problem?: string;
  children(control: FieldControl): VNode;
}

export function Field({ label, note, problem, children }: FieldProps): VNode {
  const id = useId();
  const message = problem ?? note;
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {children({
        id,
        autocomplete: 'off',
        autocapitalize: 'off',
        spellcheck: false,
        'aria-invalid': problem !== undefined,
        'aria-describedby': message && `${id}-message`,
      })}
      {message && (
        <small id={`${id}-message`} class={problem ? 'problem' : 'muted'} role={problem ? 'alert' : undefined}>
          {message}
        </small>
      )}
    </div>
  );
}

interface ChoiceProps {
  readonly label: string;
  readonly value: string;
  /** Values, or values with their labels. */
  readonly options: readonly (string | readonly [value: string, label: string])[];
  readonly autofocus?: boolean;
  onChange(value: string): void;
}

export function Choice({ label, value, options, autofocus, onChange }: ChoiceProps): VNode {
  return (
    <Field label={label}>
      {({ id }) => (
        <select id={id} autofocus={autofocus} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
          {options.map((option) => {
            const [key, text] = typeof option === 'string' ? [option, option] : option;
            return (
              <option key={key} value={key}>
                {text}
              </option>
            );
          })}
        </select>
      )}
    </Field>
  );
}

interface TimeProps {
  readonly label: string;
  /** In RFC 3339, or empty. */
  readonly value: string;
  readonly problem?: string;
  onChange(value: string): void;
}

/** An instant, which is typed in the browser's own time zone. */
export function TimeField({ label, value, problem, onChange }: TimeProps): VNode {
  const input = useRef<HTMLInputElement>(null);
  const typed = (): string => new Date(input.current?.value ?? '').toJSON() ?? '';
  useLayoutEffect(() => {
    // Writing back what was just typed would wipe a date that is only half there.
    if (!input.current || typed() === value) return;
    const date = new Date(value);
    input.current.value = new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toJSON()?.slice(0, 16) ?? '';
  }, [value]);
  return (
    <Field label={label} problem={problem}>
      {(field) => (
        <input {...field} ref={input} type="datetime-local" max="9999-12-30T23:59" onInput={() => onChange(typed())} />
      )}
    </Field>
  );
}

export function submitting(act: () => unknown): (event: Event) => void {
  return (event) => {
    event.preventDefault();
    act();
  };
}
