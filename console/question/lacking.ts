import { isRecord } from '../../lib/base/collections.ts';
import { hasCode } from '../../lib/client/errors.ts';
import type { AccessRequest } from '../../lib/model/access-request.ts';
import { lackingValueIn, type ValuePath } from '../../lib/model/conditions/lacking-value.ts';
import type { Policy } from '../../lib/model/policy.ts';
import type { Detail } from './question.ts';
import { type ReadValue, valuesReadBy, valuesReadIn } from './read-values.ts';

/** A value that a condition reads, and that the request does not have. */
export interface Lacking {
  /** The part of the request that it belongs in. */
  readonly detail: Detail;
  /** The way to it within that part. */
  readonly keys: readonly string[];
  /** Such as `branch`, or `device.trusted`. */
  readonly name: string;
  readonly sample: unknown;
  /** A condition that reads it, if the policy is known. */
  readonly when?: string;
}

const PROPERTIES = new Map<unknown, Detail>([
  ['subject', 'subjectProperties'],
  ['action', 'actionProperties'],
  ['resource', 'objectProperties'],
]);

/** What a request failed for want of. AuthZEN's routes give no code, so there it is only `undecidable`. */
export function lackingIn(error: unknown, policy?: Policy): Lacking | undefined {
  const path = hasCode(error, 'condition_failed', 'undecidable') ? lackingValueIn(error.message) : undefined;
  if (!path) return undefined;
  // The failure names the first key that is absent, and the condition may go on into it.
  const read = policy && valuesReadIn(policy).find((one) => path.every((field, index) => one.path[index] === field));
  return lackingOf(read ?? { path, sample: '' });
}

/** What a condition that came out false would also have looked at. */
export function lackingFor(when: string, request: AccessRequest): Lacking | undefined {
  return valuesReadBy(when)
    .map(lackingOf)
    .find((one) => one && one.keys.reduce<unknown>(memberOf, request[one.detail]) === undefined);
}

/** That part of the request as JSON with the sample in it, and the range of the text to type over. */
export function withSample(
  request: AccessRequest,
  { detail, keys, sample }: Lacking,
): { text: string; start: number; end: number } {
  const textWith = (value: unknown): string => JSON.stringify(inserted(request[detail], keys, value), undefined, 2);
  const [text, one, other] = [textWith(sample), textWith(0), textWith(1)];
  const at = one.split('').findIndex((unit, index) => unit !== other[index]);
  const { length } = JSON.stringify(sample);
  // The quotes or brackets stay.
  const edge = typeof sample === 'string' || typeof sample === 'object' ? 1 : 0;
  return { text, start: at + edge, end: at + length - edge };
}

function lackingOf({ path, ...known }: Partial<ReadValue> & { path: ValuePath; sample: unknown }): Lacking | undefined {
  const [variable, field] = path;
  const detail = variable === 'context' ? variable : field === 'properties' ? PROPERTIES.get(variable) : undefined;
  const keys = path.slice(detail === 'context' ? 1 : 2);
  return detail && keys.length > 0 ? { detail, keys, name: keys.join('.'), ...known } : undefined;
}

function memberOf(json: unknown, key: string): unknown {
  return isRecord(json) && Object.hasOwn(json, key) ? json[key] : undefined;
}

function inserted(json: unknown, [key, ...rest]: readonly string[], value: unknown): unknown {
  if (key === undefined) return value;
  return { ...(isRecord(json) ? json : {}), [key]: inserted(memberOf(json, key), rest, value) };
}
