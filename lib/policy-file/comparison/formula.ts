import type { ASTNode } from '@marcbachmann/cel-js';
import { canonicalJson } from '../../base/canonical-json.ts';
import { isRecord } from '../../base/collections.ts';
import { parse } from '../../model/conditions/parse.ts';
import { namesReadBy, type ReadNames } from '../../model/conditions/read-names.ts';
import { celEnvironment } from '../../model/conditions/type-check.ts';
import type { AttributeDeclaration, ConditionDeclaration } from '../../model/system-model.ts';
import { idsOf, type Work } from './work.ts';

/** A condition, taken apart only at `&&` and `||`. */
export interface Formula {
  readonly id: number;
  readonly op: '&&' | '||' | 'test';
  readonly parts: readonly Formula[];
}

export const ALWAYS: Formula = { id: -1, op: '&&', parts: [] };

/** A test means what it does only together with the declarations of the attributes and parameters that it reads. */
export function formulaOf(
  text: string,
  work: Work,
  attributes: readonly AttributeDeclaration[],
  parameters: ConditionDeclaration['parameters'] = [],
): Formula {
  const test = (shape: unknown, read?: ReadNames): Formula => {
    const declared = attributes.filter(({ name }) => read?.attributes?.includes(name) ?? true).map(canonicalJson);
    const given = parameters.filter(([name]) => read?.variables.has(name) ?? true);
    // A loop over all attributes takes them in the order of their declarations.
    const id = work.idOf('test', shape, read?.attributes ? declared.sort() : declared, given.toSorted());
    return { id, op: 'test', parts: [] };
  };
  const formula = (node: ASTNode): Formula => {
    if (node.op === 'value' && node.args === true) return ALWAYS;
    if (node.op !== '&&' && node.op !== '||') return test(shapeOf(node), namesReadBy(node));
    return joined(node.op, node.args.map(formula), work);
  };
  try {
    return formula(parse(text, celEnvironment()).ast);
  } catch {
    // A published policy may have a condition that no longer parses.
    return test(text);
  }
}

export function joined(op: '&&' | '||', operands: readonly Formula[], work: Work): Formula {
  const parts = operands.flatMap((part) => (part.op === op ? part.parts : [part]));
  return parts.length < 2 ? (parts[0] ?? ALWAYS) : { id: work.idOf(op, idsOf(parts)), op, parts };
}

/** A rule with `a || b` is as good as one rule with each. */
export function alternativesIn(formula: Formula): readonly Formula[] {
  return formula.op === '||' ? formula.parts : [formula];
}

/** True only if `wide` is true whenever `narrow` is. */
export function follows(narrow: Formula, wide: Formula, work: Work): boolean {
  if (wide === ALWAYS || narrow.id === wide.id) return true;
  if ((narrow.op === 'test' && wide.op === 'test') || !work.mayProve()) return false;
  if (wide.op === '&&') return wide.parts.every((part) => follows(narrow, part, work));
  if (narrow.op === '||') return narrow.parts.every((part) => follows(part, wide, work));
  return (
    narrow.parts.some((part) => follows(part, wide, work)) || wide.parts.some((part) => follows(narrow, part, work))
  );
}

/** The tree without its spacing, quotes and parentheses. */
function shapeOf(part: unknown): unknown {
  if (Array.isArray(part)) return part.map(shapeOf);
  if (!isRecord(part)) return part;
  if (part.op !== 'value') return [part.op, shapeOf(part.args)];
  // `1`, `1u`, `1.0` and `'1'` all differ.
  const { args } = part;
  return [typeof args, args instanceof Uint8Array, String(args)];
}
