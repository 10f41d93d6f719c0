import type { ASTNode } from '@marcbachmann/cel-js';
import { nodesOf, parse } from './parse.ts';
import { celEnvironment } from './type-check.ts';

/** What a condition may read. It errs towards more: a name that a loop binds is taken for the outer one. */
export interface ReadNames {
  readonly variables: ReadonlySet<string>;
  /** Absent if it may read any, as `resource.attributes[context.key]` may. */
  readonly attributes: readonly string[] | undefined;
}

const HOLDERS = ['subject', 'resource', 'entity'];

/** The condition must be one that a publish accepts. */
export function readNames(text: string): ReadNames {
  return namesReadBy(parse(text, celEnvironment()).ast);
}

/** The same, for a parsed condition or a part of one. */
export function namesReadBy(root: ASTNode): ReadNames {
  const nodes = nodesOf(root);
  const selections = new Map<ASTNode, { readonly field: string; readonly node: ASTNode }>();
  for (const node of nodes) {
    const [operand, field] = selectionOf(node) ?? [];
    if (operand && typeof field === 'string') selections.set(operand, { field, node });
  }
  const variables = nodes.flatMap((node) => (node.op === 'id' ? [node] : []));
  const attributes = variables
    .filter(({ args }) => HOLDERS.includes(args))
    .map((holder) => selections.get(holder))
    .filter((selection) => !selection || selection.field === 'attributes')
    .map((selection) => selection && selections.get(selection.node)?.field);
  return {
    variables: new Set(variables.map(({ args }) => args)),
    attributes: attributes.every((name) => name !== undefined) ? attributes : undefined,
  };
}

/** `a.b`, `a['b']` and `'b' in a` each look at one field of `a`. */
function selectionOf({ op, args }: ASTNode): readonly [operand: ASTNode, field: unknown] | undefined {
  if (op === '.') return args;
  if (op === '[]' && args[1].op === 'value') return [args[0], args[1].args];
  return op === 'in' && args[0].op === 'value' ? [args[1], args[0].args] : undefined;
}
