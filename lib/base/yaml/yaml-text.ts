import { isRecord } from '../collections.ts';
import { printable } from '../text.ts';

const PLAIN = /^[A-Za-z_][\w.-]*$/;
/** Other YAML readers take these for something that is not text. */
const KEYWORD = /^(null|true|false|yes|no|on|off|y|n)$/i;
const NOT_IN_YAML = /[\uFFFE\uFFFF]/g;

/** JSON on one line. Whatever is not a simple name is quoted, so a user's text is always read back as itself. */
export function flow(value: unknown): string {
  if (typeof value === 'string')
    return PLAIN.test(value) && !KEYWORD.test(value) ? value : escaped(JSON.stringify(value));
  if (Array.isArray(value)) return `[${value.map(flow).join(', ')}]`;
  if (!isRecord(value)) return String(value);
  const fields = Object.entries(value).filter(([, field]) => field !== undefined);
  return fields.length > 0 ? `{ ${fields.map((field) => field.map(flow).join(': ')).join(', ')} }` : '{}';
}

export function comment(text: string): string {
  return `# ${escaped(text)}`;
}

/** A key and its lines. `empty` is its value if they are only comments. */
export function section(key: string, lines: readonly string[], empty: '[]' | '{}'): string[] {
  const isEmpty = lines.every((line) => line === '' || line.startsWith('#'));
  return [isEmpty ? `${key}: ${empty}` : `${key}:`, ...indented(lines)];
}

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => line && `  ${line}`);
}

function escaped(text: string): string {
  return printable(text).replace(NOT_IN_YAML, (character) => `\\u${character.charCodeAt(0).toString(16)}`);
}
