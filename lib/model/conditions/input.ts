import type { AccessRequest } from '../access-request.ts';
import { idOf, typeOf } from '../entity.ts';
import { collectionOf } from './cost.ts';
import { SCALAR, type Size } from './size.ts';

/** A request as a condition sees it. */
export interface ConditionInput {
  readonly values: Readonly<Record<string, unknown>>;
  readonly sizes: ReadonlyMap<string, Size>;
}

interface Converted {
  readonly value: unknown;
  readonly size: Size;
}

/** The items of a batch share their defaults, which may be large. */
const conversions = new WeakMap<object, Converted>();
const NOTHING = {};

export function conditionInput(request: AccessRequest, instant: number): ConditionInput {
  const party = (entity: string, properties: object = NOTHING): object => ({
    type: typeOf(entity),
    id: idOf(entity),
    properties,
  });
  const { value, size } = convert({
    subject: party(request.subject, request.subjectProperties),
    resource: party(request.object, request.objectProperties),
    action: { name: request.action, properties: request.actionProperties ?? NOTHING },
    context: request.context ?? NOTHING,
  });
  return {
    values: { ...Object.fromEntries(value as Map<string, unknown>), now: new Date(instant) },
    sizes: size.fields ?? new Map(),
  };
}

/** Objects become Maps, in which `constructor` and `__proto__` are keys like any other. */
function convert(json: unknown): Converted {
  if (typeof json !== 'object' || json === null)
    return { value: json, size: typeof json === 'string' ? textSize(json) : SCALAR };
  let converted = conversions.get(json);
  if (!converted) {
    const entries = Object.entries(json)
      .filter(([, member]) => member !== undefined)
      .map(([key, member]) => [key, convert(member)] as const);
    const sizes = entries.map(([, { size }]) => size);
    converted = Array.isArray(json)
      ? { value: entries.map(([, { value }]) => value), size: collectionOf(sizes) }
      : {
          value: new Map(entries.map(([key, { value }]) => [key, value])),
          size: {
            ...collectionOf([...sizes, ...entries.map(([key]) => textSize(key))]),
            fields: new Map(entries.map(([key, { size }]) => [key, size])),
          },
        };
    conversions.set(json, converted);
  }
  return converted;
}

function textSize(text: string): Size {
  return { ...SCALAR, weight: 1 + text.length };
}
