import { readNames } from '../../model/conditions/read-names.ts';
import { formatPath } from '../../model/paths/path-condition.ts';
import type { CompiledPath, Policy } from '../../model/policy.ts';
import type { Redefinition, Version } from './access-change.ts';

/** Some of a policy's paths and conditions. */
export interface Usage {
  readonly policy: Policy;
  readonly paths: readonly CompiledPath[];
  readonly conditions: readonly string[];
}

/** What both usages rest on under one name, but is declared differently. Their own texts do not show it. */
export function redefinitions({ before, after }: Readonly<Record<Version, Usage>>): Redefinition[] {
  const [was, is] = [declarationsBehind(before), declarationsBehind(after)];
  return [...is].flatMap(([key, { kind, name, text }]) => {
    const old = was.get(key)?.text ?? text;
    return old === text ? [] : { kind, name, before: old, after: text };
  });
}

type Declaration = Pick<Redefinition, 'kind' | 'name'> & { readonly text: string };

function declarationsBehind({ policy: { model, gates }, paths, conditions }: Usage): Map<string, Declaration> {
  const found = new Map<string, Declaration>();
  const note = (kind: Declaration['kind'], name: string, parts: readonly (string | false | undefined)[]): unknown =>
    found.set(`${kind} ${name}`, { kind, name, text: parts.filter(Boolean).join(', ') });
  // These grow as they are gone through, since a gate has paths of its own.
  const [automata, texts] = [new Set(paths.map(({ automaton }) => automaton)), new Set(conditions)];
  const relations = new Set<string>();
  for (const { transitionsFrom } of automata) {
    for (const { edge, gate: name = '' } of [...transitionsFrom.values()].flat()) {
      if (edge) relations.add(edge.relation);
      const gate = gates.get(name);
      if (!gate || found.has(`gate ${name}`)) continue;
      const tests = gate.paths.map(({ key, simple }) => `${key} ${formatPath(simple)}`);
      note('gate', name, [...tests, gate.when && `when ${gate.when.text}`]);
      for (const { automaton } of gate.paths) automata.add(automaton);
      if (gate.when) texts.add(gate.when.text);
    }
  }
  for (const relation of relations) {
    note('relation', relation, [`symmetric: ${model.isSymmetric(relation)}`]);
    for (const name of model.conditionsOn(relation)) {
      const declared = model.conditions.get(name);
      if (!declared) continue;
      note('condition', name, [declared.when]);
      for (const [parameter, type] of declared.parameters) note('parameter', `${parameter} of ${name}`, [type]);
      texts.add(declared.when);
    }
  }
  const read = model.attributes.length > 0 ? [...texts].map((text) => readNames(text).attributes) : [];
  for (const { type, name, valueType, default: fallback } of model.attributes) {
    if (read.some((names) => names?.includes(name) ?? true))
      note('attribute', `${name} of ${type}`, [
        valueType,
        fallback !== undefined && `default ${JSON.stringify(fallback)}`,
      ]);
  }
  return found;
}
