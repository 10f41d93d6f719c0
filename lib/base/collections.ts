interface MapLike<Key, Value> {
  get(key: Key): Value | undefined;
  set(key: Key, value: Value): unknown;
}

/** The value under `key`, which is made and stored first if there is none. */
export function entryOf<Key, Value>(map: MapLike<Key, Value>, key: Key, make: () => Value): Value {
  let value = map.get(key);
  if (value === undefined) {
    value = make();
    map.set(key, value);
  }
  return value;
}

export function appendTo<Key, Value>(map: MapLike<Key, Value[]>, key: Key, value: Value): void {
  const values = map.get(key);
  if (values) values.push(value);
  else map.set(key, [value]);
}

/** `Map.groupBy`, which Node 20 lacks. */
export function groupBy<Key, Value>(values: Iterable<Value>, keyOf: (value: Value) => Key): Map<Key, Value[]> {
  const groups = new Map<Key, Value[]>();
  for (const value of values) appendTo(groups, keyOf(value), value);
  return groups;
}

/** Splits `values` in order, so that no group weighs more than `capacity` unless one value does. */
export function groupByWeight<Value>(
  values: Iterable<Value>,
  capacity: number,
  weigh: (value: Value) => number,
): Value[][] {
  const groups: Value[][] = [];
  let room = 0;
  for (const value of values) {
    const weight = weigh(value);
    if (weight > room || groups.length === 0) {
      groups.push([]);
      room = capacity;
    }
    groups.at(-1)?.push(value);
    room -= weight;
  }
  return groups;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** How many values pass `holds`, given that all of those come before all of the others. */
export function countLeading<Value>(values: readonly Value[], holds: (value: Value) => boolean): number {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (holds(values[middle] as Value)) low = middle + 1;
    else high = middle;
  }
  return low;
}
