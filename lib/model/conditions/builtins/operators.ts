import { printable } from '../../../base/text.ts';
import { equals, findEqual, order, valueUnder } from '../comparison.ts';
import { AbsentKey, Fault, noSuchOverload } from '../fault.ts';
import type { Meter } from '../meter.ts';
import { isLargeNumber, type List, numberIn, type Tagged, typeOfValue, type Value, type ValueMap } from '../values.ts';
import { type Overloads, overloadsFor } from './overloads.ts';

const ORDERINGS: Record<string, (sign: number) => boolean> = {
  '<': (sign) => sign < 0,
  '<=': (sign) => sign <= 0,
  '>': (sign) => sign > 0,
  '>=': (sign) => sign >= 0,
};
const KEY_TYPES = ['string', 'int', 'uint', 'bool'];
const LONGEST_KEY_SHOWN = 100;

/** Logic, comparisons, lists and maps. */
export const OPERATORS: Overloads = {
  '!(bool): bool': (value: boolean) => !value,
  '==(dyn, dyn): bool': equals,
  '!=(dyn, dyn): bool': (left: Value, right: Value, meter: Meter) => !equals(left, right, meter),
  ...overloadsFor(ORDERINGS, (name, holds) => ({
    [`${name}(dyn, dyn): bool`]: (left: Value, right: Value, meter: Meter) => {
      const sign = order(left, right, meter);
      if (sign === undefined) throw noSuchOverload(name, [left, right]);
      return holds(sign);
    },
  })),
  'in(dyn, list): bool': (wanted: Value, list: List, meter: Meter) => findEqual(list, wanted, meter) !== undefined,
  'in(dyn, map): bool': (key: Value, map: ValueMap, meter: Meter) => valueUnder(map, key, meter) !== undefined,
  '[](map, dyn): dyn': lookUp,
  '[](list, dyn): dyn': (list: List, index: Value) => {
    const position = numberIn(index);
    if (position === undefined || isLargeNumber(index)) throw noSuchOverload('[]', [list, index]);
    const member = list[Number(position)];
    if (member === undefined) throw new Fault(`a list of size ${list.length} has no index ${position}`);
    return member;
  },
  '+(list, list): list': (left: List, right: List, meter: Meter) => {
    meter.charge((left.length + right.length) / 4);
    return left.concat(right);
  },
  'size(list): int': (list: List) => BigInt(list.length),
  'list.size(): int': (list: List) => BigInt(list.length),
  'size(map): int': (map: ValueMap) => BigInt(map.size),
  'map.size(): int': (map: ValueMap) => BigInt(map.size),
};

export function lookUp(map: ValueMap, key: Value, meter: Meter): Value {
  const value = valueUnder(map, key, meter);
  if (value !== undefined) return value;
  throw new AbsentKey((typeof key === 'string' && map.whyAbsent?.(key)) || `No such key: ${describeKey(key)}`, key);
}

/** A map from its first key, its first value, its second key, and so on. */
export function buildMap(keysAndValues: List, meter: Meter): ValueMap {
  const map = new Map<Value, Value>();
  for (let index = 0; index < keysAndValues.length; index += 2) {
    const key = keysAndValues[index] as Value;
    if (!KEY_TYPES.includes(typeOfValue(key))) throw noSuchOverload('{key: value}', [key]);
    if (valueUnder(map, key, meter) !== undefined) throw new Fault(`a map repeats the key ${describeKey(key)}`);
    map.set(key, keysAndValues[index + 1] as Value);
  }
  return map;
}

function describeKey(key: Value): string {
  if (typeof key !== 'object' || key === null) return printable(String(key).slice(0, LONGEST_KEY_SHOWN).toWellFormed());
  return String((key as Partial<Tagged>).value ?? typeOfValue(key));
}
