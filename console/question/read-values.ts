import type { ASTNode } from '@marcbachmann/cel-js';
import { LOOPS } from '../../lib/model/conditions/expression.ts';
import { HAS } from '../../lib/model/conditions/inner-names.ts';
import type { ValuePath } from '../../lib/model/conditions/lacking-value.ts';
import { nodesOf, parse } from '../../lib/model/conditions/parse.ts';
import { celEnvironment } from '../../lib/model/conditions/type-check.ts';
import type { Policy } from '../../lib/model/policy.ts';

/** A value that a condition reads. */
export interface ReadValue {
  readonly path: ValuePath;
  /** A value of the kind that the condition seems to expect, for a person to type over. */
  readonly sample: unknown;
  readonly when: string;
}

const SAMPLES: Readonly<Record<string, unknown>> = { bool: false, int: 0, uint: 0, double: 0, list: [], map: {} };

export function valuesReadIn({ matchingRules, rulesByAction, gates, edgeConditions, model }: Policy): ReadValue[] {
  const parameters = [...model.conditions.values()].flatMap(({ name, parameters }) =>
    parameters.map(([parameter, type]) => ({
      path: ['context', parameter],
      sample: SAMPLES[type.replace(/<.*/, '')] ?? '',
      when: edgeConditions.get(name)?.text ?? '',
    })),
  );
  const parts = [...matchingRules, ...[...rulesByAction.values()].flat(), ...gates.values()];
  const conditions = [...parts.flatMap(({ when }) => when ?? []), ...edgeConditions.values()];
  return [...parameters, ...[...new Set(conditions.map(({ text }) => text))].flatMap(valuesReadBy)];
}

/** Those that it only tests with `has` come last, since that says nothing of their kind. */
export function valuesReadBy(when: string): ReadValue[] {
  const nodes = nodesIn(when);
  const parents = new Map(nodes.flatMap((node) => [node.args].flat(2).map((child: unknown) => [child, node] as const)));
  const read = nodes.flatMap((node) => {
    const [path, parent] = [pathOf(node), parents.get(node)];
    const isWhole = path !== undefined && !(parent && pathOf(parent));
    return isWhole ? { path, sample: sampleFor(node, parent), when } : [];
  });
  return [...read.filter(({ sample }) => sample !== true), ...read.filter(({ sample }) => sample === true)];
}

/** A stored policy may have a condition that no longer parses. */
function nodesIn(when: string): ASTNode[] {
  try {
    return nodesOf(parse(when, celEnvironment()).ast);
  } catch {
    return [];
  }
}

function pathOf({ op, args }: ASTNode): ValuePath | undefined {
  if (op === 'id') return [args];
  if (op !== '.' && op !== '[]') return undefined;
  const field = op === '.' ? args[1] : args[1].op === 'value' && args[1].args;
  const before = typeof field === 'string' ? pathOf(args[0]) : undefined;
  return before && [...before, field as string];
}

function sampleFor(node: ASTNode, parent: ASTNode | undefined): unknown {
  switch (parent?.op) {
    case undefined:
    case '&&':
    case '||':
    case '!_':
      return false;
    case '?:':
      return parent.args[0] === node ? false : '';
    case '[]':
      return parent.args[0] === node ? {} : '';
    case 'in':
      return parent.args[1] === node ? [] : '';
    case 'rcall':
      return (LOOPS as readonly string[]).includes(parent.args[0]) ? [] : '';
    case 'call':
      return parent.args[0] === HAS || parent.args[0] === 'has' || '';
    default: {
      const operands: unknown[] = [parent?.args].flat();
      const literal = (operands as ASTNode[]).find((operand) => operand.op === 'value')?.args;
      if (typeof literal === 'boolean') return false;
      return typeof literal === 'string' || (literal === undefined && /^[=!]=$/.test(parent?.op ?? '')) ? '' : 0;
    }
  }
}
