import { linesIn } from '../../lib/policy-file/comparison/lines.ts';

/** A part of a policy, as an address names it. `rule` is an authorization rule. */
export type PolicyPart = `${'rule' | 'matching'}-${number}` | `gate-${string}` | 'types' | 'defaults';

/** `part` comes from an address. If the text has no such part, this is the line of the nearest thing around it. */
export function lineOfPart(text: string, part: string): number {
  const lineOf = linesIn(text);
  const [, kind, name = ''] = /^(rule|matching|gate)-(.+)$/.exec(part) ?? [];
  if (kind === undefined) return lineOf(part);
  if (kind === 'gate') return lineOf('gates', name);
  return lineOf(kind === 'rule' ? 'authorizations' : 'principals', 'rules', Number(name) - 1);
}
