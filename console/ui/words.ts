import { formatCount, printable } from '../../lib/model/text.ts';

/** The API's messages are clauses. */
export function sentence(clause: string): string {
  return clause.charAt(0).toUpperCase() + clause.slice(1) + (/[.?!]$/.test(clause) ? '' : '.');
}

export function messageOf(error: unknown): string {
  return sentence(printable(error instanceof Error ? error.message : String(error)));
}

export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}
