import type { DecidedBy } from '../engine/authorization.ts';
import { printable } from '../model/text.ts';

/** What settled a decision, in words that follow "decided by". */
export function describeDecider(decidedBy: DecidedBy, { namesPrincipal = false } = {}): string {
  if (decidedBy.kind === 'undeclared-type') return `the undeclared type ${printable(decidedBy.type)}`;
  if (decidedBy.kind !== 'rule') return `the ${decidedBy.kind.replace('-', ' ')}`;
  const principal = namesPrincipal ? ` (${printable(decidedBy.principal)})` : '';
  const conflict = decidedBy.conflictResolvedBy ? `, which won under ${decidedBy.conflictResolvedBy}` : '';
  return `authorization rule ${decidedBy.rule}${principal}${conflict}`;
}
