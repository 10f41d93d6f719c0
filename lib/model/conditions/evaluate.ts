import { call } from './builtins/index.ts';
import { buildMap, lookUp } from './builtins/operators.ts';
import { type Expression, type Operation, writtenPathOf } from './expression.ts';
import { AbsentKey, Fault, noSuchOverload } from './fault.ts';
import { hintForLacking } from './lacking-value.ts';
import type { Meter } from './meter.ts';
import { isList, isMap, type Value } from './values.ts';

/** The innermost variable, and those outside it. */
export interface Scope {
  readonly name: string;
  /** A fault, such as a missing parameter or one that `cel.bind` met, counts only where the variable is read. */
  readonly value: Value | Fault;
  readonly outer: Scope | undefined;
}

type Three = readonly [Expression, Expression, Expression];

/** Throws `Fault` or `OutOfSteps`. */
export function evaluate(expression: Expression, scope: Scope | undefined, meter: Meter): Value {
  if (expression.kind === 'value') return expression.value;
  if (expression.kind === 'fault') throw expression.fault;
  const { kind, name, operands } = expression;
  if (kind === 'variable') return read(name, scope);
  meter.charge(1 + operands.length / 4);
  const [first, second, third] = operands as Three;
  switch (kind) {
    case 'select': {
      const from = evaluate(first, scope, meter);
      if (!isMap(from)) throw noSuchOverload(`.${name}`, [from]);
      try {
        return lookUp(from, name, meter);
      } catch (thrown) {
        throw sayingWhere(thrown, first);
      }
    }
    case 'has': {
      const from = evaluate(first, scope, meter);
      return isMap(from) && from.has(name);
    }
    case 'call': {
      const values = evaluateEach(operands, scope, meter);
      try {
        return call(name, values, meter);
      } catch (thrown) {
        throw sayingWhere(thrown, first);
      }
    }
    case 'list':
      return evaluateEach(operands, scope, meter);
    case 'entries':
      return buildMap(evaluateEach(operands, scope, meter), meter);
    case '&&':
    case '||':
      return settle(kind === '||', operands, (operand) => truthOf(operand, scope, meter), meter);
    case '?:':
      return evaluate(truthOf(first, scope, meter) ? second : third, scope, meter);
    case 'bind':
      return evaluate(second, { name, value: attempt(first, scope, meter), outer: scope }, meter);
    default:
      return loop(expression, scope, meter);
  }
}

export function attempt(expression: Expression, scope: Scope | undefined, meter: Meter): Value | Fault {
  try {
    return evaluate(expression, scope, meter);
  } catch (thrown) {
    return meter.absorb(thrown);
  }
}

/** If a key is absent from a part of the request, the fault says which part. */
function sayingWhere(thrown: unknown, map: Expression): unknown {
  if (!(thrown instanceof AbsentKey)) return thrown;
  const { message, key } = thrown;
  return new Fault(message, () => {
    const path = writtenPathOf(map);
    return path && typeof key === 'string' ? hintForLacking([...path, key]) : undefined;
  });
}

function evaluateEach(operands: readonly Expression[], scope: Scope | undefined, meter: Meter): Value[] {
  return operands.map((operand) => evaluate(operand, scope, meter));
}

function read(name: string, innermost: Scope | undefined): Value {
  for (let scope = innermost; scope; scope = scope.outer) {
    if (scope.name !== name) continue;
    if (scope.value instanceof Fault) throw scope.value;
    return scope.value;
  }
  throw new Fault(`Unknown variable: ${name}`);
}

function truthOf(expression: Expression, scope: Scope | undefined, meter: Meter): boolean {
  const value = evaluate(expression, scope, meter);
  if (typeof value !== 'boolean') throw new Fault('no such overload: a value is neither true nor false');
  return value;
}

/** One `decisive` answer settles it, wherever it stands. A fault counts only if there is none. */
function settle<Item>(decisive: boolean, items: Iterable<Item>, test: (item: Item) => boolean, meter: Meter): boolean {
  let firstFault: Fault | undefined;
  for (const item of items) {
    try {
      if (test(item) === decisive) return decisive;
    } catch (thrown) {
      const fault = meter.absorb(thrown);
      firstFault ??= fault;
    }
  }
  if (firstFault) throw firstFault;
  return !decisive;
}

function loop({ kind, name, operands }: Operation, outer: Scope | undefined, meter: Meter): Value {
  const range = evaluate(operands[0] as Expression, outer, meter);
  if (!isList(range) && !isMap(range)) throw noSuchOverload(kind, [range]);
  const members = isMap(range) ? range.keys() : range;
  const scopeWith = (value: Value): Scope => {
    meter.charge(1);
    return { name, value, outer };
  };
  const test = operands[1] as Expression;
  if (kind === 'all' || kind === 'exists')
    return settle(kind === 'exists', members, (member) => truthOf(test, scopeWith(member), meter), meter);
  // `map` has its transformation last, and may have no test before it.
  const transformation = kind === 'map' ? operands.at(-1) : undefined;
  const hasTest = kind !== 'map' || operands.length === 3;
  const results: Value[] = [];
  for (const member of members) {
    const scope = scopeWith(member);
    if (hasTest && !truthOf(test, scope, meter)) continue;
    results.push(transformation ? evaluate(transformation, scope, meter) : member);
  }
  return kind === 'exists_one' ? results.length === 1 : results;
}
