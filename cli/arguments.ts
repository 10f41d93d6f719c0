import { InvalidArgumentError } from 'commander';
import { readWrittenInstant } from '../lib/formats/written-instant.ts';
import { isRecord } from '../lib/model/collections.ts';
import { parseJson } from '../lib/model/json.ts';
import { describeError } from './exit.ts';

export const TIME_ZONE = [
  '--time-zone <name>',
  'the zone of expiries in the file that have none, such as UTC or Europe/Paris',
] as const;

export function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

export function jsonObject(text: string): Record<string, unknown> {
  const value = asArgument(() => parseJson(text, 'It'));
  if (!isRecord(value)) throw new InvalidArgumentError('It must be a JSON object.');
  return value;
}

/** In RFC 3339, from any spelling that an edge file may have. */
export function instant(text: string): string {
  return asArgument(() => readWrittenInstant(text));
}

function asArgument<Value>(read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw new InvalidArgumentError(`${describeError(error)}.`);
  }
}
