import { isRecord } from '../model/collections.ts';
import { invalidResponse, jsonIn, PathgateError } from './errors.ts';

export interface Reply {
  readonly headers: Headers;
  readonly text: string;
}

/**
 * JSON would write NaN or an invalid date as null, which as an expiry means never. It would write a set, a map or a
 * promise as `{}`, in which a condition finds nothing to object to.
 */
export function toJson(body: object): string {
  function requireWritable(this: Record<string, unknown>, key: string, value: unknown): unknown {
    const isLost = typeof value === 'number' ? !Number.isFinite(value) : value === null && this[key] !== null;
    const isEmptied = value instanceof Set || value instanceof Map || value instanceof Promise;
    if (isLost || isEmptied) throw new TypeError(`"${key}" is ${this[key]}`);
    return value;
  }
  try {
    return JSON.stringify(body, requireWritable);
  } catch (cause) {
    throw new PathgateError('invalid_request', `the request is not JSON: ${(cause as Error).message}`, { cause });
  }
}

/** The reply's JSON object, if its `field` is as expected. */
export function objectWith<Answer>(
  { text }: Reply,
  field: keyof Answer & string,
  isRight: (value: unknown) => boolean,
): Answer {
  const value = jsonIn(text);
  if (!isRecord(value) || !isRight(value[field])) throw invalidResponse(`"${field}"`);
  return value as Answer;
}

export function isBoolean(value: unknown): value is boolean {
  return typeof value === 'boolean';
}

export function revisionOf({ headers }: Reply): number {
  const revision = headers.get('pathgate-revision') ?? '';
  if (!/^\d+$/.test(revision)) throw invalidResponse('a revision');
  return Number(revision);
}
