import { writtenName } from './inner-names.ts';
import { isLargeNumber, typeOfValue, type Value } from './values.ts';

/**
 * An error in CEL's sense, which `||`, `&&`, `all` and `exists` absorb when their value is the same either way.
 * It is no `Error`, because a loop may absorb one at each turn, and a stack trace is slow to make.
 */
export class Fault {
  readonly message: string;
  /** A hint can be slow to find, so it is found only for a fault that is reported. */
  readonly findHint: () => string | undefined;

  constructor(message: string, hint?: string | (() => string | undefined)) {
    this.message = message;
    this.findHint = typeof hint === 'function' ? hint : () => hint;
  }
}

export class AbsentKey extends Fault {
  readonly key: Value;

  constructor(message: string, key: Value) {
    super(message);
    this.key = key;
  }
}

export const LOST_DIGITS = new Fault(
  'a JSON number of 2^53 or more may have lost digits',
  'send an id or any other such number as a string',
);

export function noSuchOverload(name: string, operands: readonly Value[]): Fault {
  if (operands.some(isLargeNumber)) return LOST_DIGITS;
  return new Fault(`no such overload: "${writtenName(name)}" does not take (${operands.map(typeOfValue).join(', ')})`);
}
