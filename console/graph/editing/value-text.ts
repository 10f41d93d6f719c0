import { isRecord } from '../../../lib/base/collections.ts';
import { largeNumberIn, parseJson } from '../../../lib/base/json.ts';
import { refusalOr } from '../../../lib/base/refusal.ts';
import { printable } from '../../../lib/base/text.ts';
import { valueProblem } from '../../../lib/model/value-types.ts';

// A value of a declared type, as the text of a field. An empty field holds no value.

/** `problem` ends a sentence that starts with the value's name. */
export type Reading = { readonly value?: unknown; readonly problem?: string };

const WRITTEN_BARE = ['string', 'timestamp', 'duration', 'ip'];

export function textFor(value: unknown, type: string): string {
  if (value === undefined) return '';
  if (typeof value === 'string' && type !== 'any') {
    const isPlain = value !== '' && value === printable(value) && value === value.trim() && !isQuoted(value);
    if (isPlain) return value;
  }
  if (type === 'double' && isRecord(value) && largeNumberIn(value) !== undefined) return String(value.$number);
  return printable(JSON.stringify(value));
}

export function readValue(text: string, type: string): Reading {
  if (text === '') return {};
  const reading = spelt(type === 'string' ? text : text.trim(), type);
  const problem = reading.problem ?? valueProblem(type, reading.value);
  return problem ? { problem } : reading;
}

/** Such text is read as a JSON string, which is the way to write empty text or a line break. */
export function isQuoted(text: string): boolean {
  return /^".*"$/s.test(text) && typeof refusalOr(() => parseJson(text, 'it')) === 'string';
}

function spelt(text: string, type: string): Reading {
  if (WRITTEN_BARE.includes(type)) return { value: isQuoted(text) ? JSON.parse(text) : text };
  if ((type === 'int' || type === 'uint') && /^-?\d+$/.test(text))
    return { value: Number.isSafeInteger(Number(text)) ? Number(text) + 0 : String(BigInt(text)) };
  const isJson = type === 'any' || type.endsWith('>');
  try {
    parseJson(text, '');
    // Only within a list does a large number keep its digits.
    return { value: (parseJson(`[${text}]`, '') as unknown[])[0] };
  } catch (error) {
    return isJson ? { problem: (error as Error).message.trim() } : { value: text };
  }
}
