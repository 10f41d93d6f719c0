import type { Refusal } from '../../../lib/base/refusal.ts';
import type { Edge } from '../../../lib/model/edge.ts';
import { type Entity, entityPatternProblem, sourceKindOf } from '../../../lib/model/entity.ts';
import type { Pair, SystemModel } from '../../../lib/model/system-model.ts';
import type { checkEdge } from '../../../lib/model/well-formed.ts';
import { messageOf, sentence } from '../../ui/words.ts';
import { readValue } from './value-text.ts';

interface Ends {
  readonly from?: Entity;
  readonly to?: Entity;
}

/** One choice of relation, with the ends that it fixes, and what may be at the others. */
export interface Shape extends Ends {
  readonly relation: string;
  readonly label: string;
  readonly fromKinds: readonly string[];
  readonly toKinds: readonly string[];
}

/** What the user has touched. The rest of the edge stays exactly as it is stored. */
export interface Edits {
  /** Empty for none, as is `condition`. */
  readonly expires?: string;
  readonly condition?: string;
  /** The text of each, under `parameterKey`. */
  readonly parameters: ReadonlyMap<string, string>;
}

export const parameterKey = (condition: string, name: string): string => `${condition} ${name}`;

/** The relations that the model permits with these ends. */
export function shapesWith(model: SystemModel, ends: Ends): Shape[] {
  return [...model.relations.values()].flatMap(({ name: relation, symmetric }) => {
    const pairs = pairsWith(model, relation, ends);
    if (pairs.length === 0) return [];
    const [fromKinds = [], toKinds = []] = [0, 1].map((end) => [...new Set(pairs.map((pair) => pair[end] as string))]);
    const [forwards, backwards] = symmetric ? '↔↔' : '→←';
    let label = relation;
    if (!ends.from && !ends.to) label += `: ${fromKinds.join(', ')} ${forwards} ${toKinds.join(', ')}`;
    else if (!ends.to) label += ` ${forwards} ${toKinds.join(', ')}`;
    else if (!ends.from) label += ` ${backwards} ${fromKinds.join(', ')}`;
    return [{ from: ends.from, to: ends.to, relation, label, fromKinds, toKinds }];
  });
}

/** Those with the entity at either end. */
export function shapesAround(model: SystemModel, entity: Entity): Shape[] {
  const incoming = shapesWith(model, { to: entity }).filter(({ relation }) => !model.isSymmetric(relation));
  return [...shapesWith(model, { from: entity }), ...incoming];
}

/** The conditions that the edge may carry, as far as its ends are typed. The empty name, for none, comes first. */
export function conditionsFor(model: SystemModel, { from, relation, to }: Edge): string[] {
  const known = (end: Entity): Entity | undefined => (entityPatternProblem(end) ? undefined : end);
  const fitting = pairsWith(model, relation, { from: known(from), to: known(to) });
  const pairs = fitting.length > 0 ? fitting : pairsWith(model, relation, {});
  return [...new Set(pairs.map(([, , condition = '']) => condition))].sort();
}

function pairsWith(model: SystemModel, relation: string, { from, to }: Ends): Pair[] {
  const { between = [], symmetric = false } = model.relations.get(relation) ?? {};
  const mirrored = symmetric ? between.map(([start, end, condition]): Pair => [end, start, condition]) : [];
  return [...between, ...mirrored].filter(
    ([start, end]) => (!from || sourceKindOf(from) === start) && (!to || sourceKindOf(to) === end),
  );
}

/** The edge to write, and why any parameter cannot be read. */
export function edited(model: SystemModel, base: Edge, edits: Edits): { edge: Edge; problems: Map<string, string> } {
  const name = edits.condition ?? base.condition?.name ?? conditionsFor(model, base)[0];
  const expires = edits.expires ?? base.expires;
  const plain = { from: base.from, relation: base.relation, to: base.to, ...(expires ? { expires } : {}) };
  const problems = new Map<string, string>();
  if (!name) return { edge: plain, problems };
  const values = new Map(Object.entries((name === base.condition?.name && base.condition.parameters) || {}));
  for (const [parameter, type] of model.conditions.get(name)?.parameters ?? []) {
    const text = edits.parameters.get(parameterKey(name, parameter));
    if (text === undefined) continue;
    const { value, problem } = readValue(text, type);
    if (problem) problems.set(parameter, problem);
    if (value === undefined) values.delete(parameter);
    else values.set(parameter, value);
  }
  const condition = values.size > 0 ? { name, parameters: Object.fromEntries(values) } : { name };
  return { edge: { ...plain, condition }, problems };
}

/** Whether both are absent, or both have the same expiry and condition. */
export function hasSameTerms(one: Edge | undefined, other: Edge | undefined): boolean {
  const terms = (edge: Edge | undefined): string | undefined =>
    edge && JSON.stringify([edge.expires, edge.condition?.name, edge.condition?.parameters ?? {}]);
  return terms(one) === terms(other);
}

export function problemWith(model: SystemModel, edge: Edge, check: typeof checkEdge): string | undefined {
  try {
    check(model, edge, 'edge');
    return undefined;
  } catch (error) {
    const { hint } = (error as Refusal).details;
    return hint ? `${messageOf(error)} ${sentence(hint)}` : messageOf(error);
  }
}
