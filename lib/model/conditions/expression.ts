import type { Fault } from './fault.ts';
import type { ValuePath } from './lacking-value.ts';
import type { Value } from './values.ts';

export const LOOPS = ['all', 'exists', 'exists_one', 'filter', 'map'] as const;

export interface Operation {
  readonly kind: 'variable' | 'select' | 'has' | 'call' | 'list' | 'entries' | '&&' | '||' | '?:' | Binder;
  /** Of the variable, the field or the function. For a `Binder`, of the variable that it binds. */
  readonly name: string;
  readonly operands: readonly Expression[];
}

/** Its first operand gives values to a variable, which the other operands see. */
export type Binder = 'bind' | (typeof LOOPS)[number];

/** A condition or a part of one, ready to evaluate. A part that reads no variable is a value already, or a fault. */
export type Expression =
  | { readonly kind: 'value'; readonly value: Value }
  | { readonly kind: 'fault'; readonly fault: Fault; readonly offset: number }
  | (Operation & { readonly variables: ReadonlySet<string> });

export function isBinder(kind: string): kind is Binder {
  return kind === 'bind' || (LOOPS as readonly string[]).includes(kind);
}

/** The variables that an expression reads and does not itself bind. */
export function variablesOf(expression: Expression): string[] {
  return 'variables' in expression ? [...expression.variables] : [];
}

export function operandsOf(expression: Expression): readonly Expression[] {
  return 'operands' in expression ? expression.operands : [];
}

/** The first part that is known to fail. */
export function faultWithin(expression: Expression): (Expression & { kind: 'fault' }) | undefined {
  return expression.kind === 'fault' ? expression : operandsOf(expression).map(faultWithin).find(Boolean);
}

/**
 * Whether it may read a field of a variable that passes a test. Any use of the variable other than to take one written
 * field, as in `dyn(subject)` or `subject[context.key]`, may read them all.
 */
export function mayReadField(expression: Expression, variable: string, test: (field: string) => boolean): boolean {
  if (!('variables' in expression) || !expression.variables.has(variable)) return false;
  const { kind, name, operands } = expression;
  if (kind === 'variable') return true;
  const field = writtenFieldOf(expression);
  if (operands[0]?.kind === 'variable' && field !== undefined) return test(field);
  const unhidden = isBinder(kind) && name === variable ? operands.slice(0, 1) : operands;
  return unhidden.some((operand) => mayReadField(operand, variable, test));
}

/** The variable and the fields of an expression such as `context.device['os']`. */
export function writtenPathOf(expression: Expression): ValuePath | undefined {
  if (!('operands' in expression)) return undefined;
  if (expression.kind === 'variable') return [expression.name];
  const field = writtenFieldOf(expression);
  const before = field === undefined ? undefined : writtenPathOf(expression.operands[0] as Expression);
  return before && [...before, field as string];
}

/** The one field that an operation takes of its first operand, if the text says which. */
function writtenFieldOf({ kind, name, operands: [, key] }: Operation): string | undefined {
  if (kind === 'select' || kind === 'has') return name;
  const index = kind === 'call' && name === '[]' && key?.kind === 'value' && key.value;
  return typeof index === 'string' ? index : undefined;
}
