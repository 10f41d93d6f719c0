import type { ASTNode } from '@marcbachmann/cel-js';
import { matchingCost } from './pattern.ts';
import { SCALAR, type Size } from './size.ts';

/** Comparing or copying this many characters costs about as much as one step of the interpreter. */
const CHARACTERS_PER_STEP = 16;
/** A time zone goes through Intl, which is slow. */
const STEPS_FOR_CALENDAR = 1000;
const LOOPS = ['all', 'exists', 'exists_one', 'filter', 'map'];

type Scope = ReadonlyMap<string, Size>;

/**
 * An upper bound on the steps that evaluating an expression takes, for variables of these sizes. The library cannot be
 * interrupted, so the bound is worked out first. Throws `SyntaxFault` for a pattern whose cost has no useful bound.
 */
export function stepsFor(expression: ASTNode, variables: Scope): number {
  let steps = 0;
  const visit = (node: ASTNode, scope: Scope, times: number): Size => {
    const operate = (operands: readonly ASTNode[]): Size[] => {
      const sizes = operands.map((operand) => visit(operand, scope, times));
      steps += times * (1 + sumOf(sizes, 'weight') / CHARACTERS_PER_STEP);
      return sizes;
    };
    const select = (from: Size, field: unknown): Size => {
      steps += times;
      return typeof field === 'string' && from.fields ? (from.fields.get(field) ?? SCALAR) : memberOf(from);
    };
    switch (node.op) {
      case 'value':
        return { ...SCALAR, weight: 1 + String(node.args).length };
      case 'id':
        return scope.get(node.args) ?? SCALAR;
      case '.':
      case '.?':
        return select(visit(node.args[0], scope, times), node.args[1]);
      case '[]':
      case '[?]':
        operate([node.args[1]]);
        return select(visit(node.args[0], scope, times), node.args[1].op === 'value' && node.args[1].args);
      case '!_':
      case '-_':
        return operate([node.args])[0] ?? SCALAR;
      case 'list':
      case 'map':
        return collectionOf(operate(node.args.flat()));
      case '+':
      case '?:':
        return joined(operate(node.args));
      case 'call': {
        const sizes = operate(node.args[1]);
        // The library reads a duration with a pattern that takes cubic time on a run of digits.
        if (node.args[0] === 'duration') steps += (times * sumOf(sizes, 'weight') ** 3) / CHARACTERS_PER_STEP ** 2;
        return converted(node.args[0], sizes);
      }
      case 'rcall': {
        const [name, receiver, [first, ...rest]] = node.args;
        const variable = first?.op === 'id' ? first.args : '';
        if (name === 'bind' && rest[0] && rest[1])
          return visit(rest[1], new Map(scope).set(variable, visit(rest[0], scope, times)), times);
        if (LOOPS.includes(name)) {
          const range = visit(receiver, scope, times);
          const inner = new Map(scope).set(variable, memberOf(range));
          const member = joined(rest.map((body) => visit(body, inner, times * range.length)));
          steps += times * (1 + range.length);
          if (name !== 'map') return name === 'filter' ? joined([range]) : SCALAR;
          return {
            length: Math.max(range.length, member.length),
            weight: 1 + range.length * member.weight,
            memberWeight: member.weight,
          };
        }
        const sizes = operate([receiver, ...node.args[2]]);
        if (name === 'matches') steps += (times * matchingCost(first, sizes[0]?.weight ?? 1)) / CHARACTERS_PER_STEP;
        // Searching a text compares at each of its places, at worst.
        if (/^(contains|split|\w*[iI]ndexOf)$/.test(name))
          steps += (times * (sizes[0]?.weight ?? 1) * (sizes[1]?.weight ?? 1)) / CHARACTERS_PER_STEP ** 2;
        if (name.startsWith('get') && first) steps += times * STEPS_FOR_CALENDAR;
        return converted(name, sizes);
      }
      default:
        operate(node.args);
        return SCALAR;
    }
  };
  visit(expression, variables, 1);
  return steps;
}

export function collectionOf(members: readonly Size[]): Size {
  const most = (name: 'length' | 'weight'): number =>
    members.reduce((largest, member) => Math.max(largest, member[name]), 0);
  return {
    length: Math.max(members.length, most('length')),
    weight: 1 + sumOf(members, 'weight'),
    memberWeight: most('weight'),
  };
}

function sumOf(sizes: readonly Size[], name: 'length' | 'weight' | 'memberWeight'): number {
  return sizes.reduce((sum, size) => sum + size[name], 0);
}

function memberOf({ length, memberWeight }: Size): Size {
  return { length: Math.min(length, memberWeight), weight: memberWeight, memberWeight };
}

function joined(sizes: readonly Size[]): Size {
  return { length: sumOf(sizes, 'length'), weight: sumOf(sizes, 'weight'), memberWeight: sumOf(sizes, 'memberWeight') };
}

/** A bound on what a function gives. No conversion makes a text more than three times as long. */
function converted(name: string, [first = SCALAR, second = SCALAR]: readonly Size[]): Size {
  if (name === 'dyn') return first;
  if (name === 'split' || name === 'json')
    return { length: first.weight, weight: 2 * first.weight, memberWeight: first.weight };
  if (name === 'join') return { ...SCALAR, weight: first.weight + first.length * second.weight };
  if (/^(bytes|hex|base64|string)$/.test(name)) return { ...SCALAR, weight: 32 + 3 * first.weight };
  return /^(trim|substring|\w+Ascii)$/.test(name) ? { ...SCALAR, weight: first.weight } : SCALAR;
}
