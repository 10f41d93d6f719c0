import { appendTo, entryOf } from '../../base/collections.ts';
import { comment, flow, indented, section } from '../../base/yaml/yaml-text.ts';
import { formatPair } from '../../model/system-model.ts';
import { describeRelation, describeRestriction, type Relation, type RelationKey } from '../model.ts';
import { typeObstacle } from '../obstacles.ts';
import { type Clause, type Path, pathsIn, pathsWithin } from '../paths.ts';
import type { Translation } from '../translate.ts';

/** The policy file: a principal for each relation, which is allowed the action of that name on objects of that type. */
export function policyText(translation: Translation): string {
  const { model, names, usersets, clauses, refused } = translation;
  const principals = principalsOf(translation);
  const ruled = [...principals.keys()].flatMap((key) => clauses.get(key) ?? []).flatMap(pathsIn);
  const used = new Set([...pathsWithin(ruled)].map(({ text }) => text));
  const types = [
    ...model.types.filter((type) => !typeObstacle(type)),
    ...(usersets.size > 0 ? [names.usersetType] : []),
  ];
  const leftOut = [...refused].map(([key, reasons]) => comment(`  ${key}: ${reasons.join('; ')}`));
  return [
    comment('Converted from an OpenFGA model. The comments hold its definitions.'),
    ...(leftOut.length > 0
      ? [comment('These relations are left out, so their actions are always denied:'), ...leftOut]
      : []),
    'version: 1',
    `types: ${flow(types)}`,
    '',
    ...optionalSection('conditions', conditionLines(translation)),
    comment("A tuple is an edge from its user to its object. A userset's edge starts at the userset's object."),
    ...section('relations', [...relationLines(translation), ...usersetLines(translation)], '{}'),
    '',
    ...optionalSection('gates', gateLines(translation, used)),
    ...section('paths', pathLines(translation, used), '{}'),
    '',
    'principals:',
    '  record: needed',
    ...indented(section('rules', matchingRuleLines(translation, principals), '[]')),
    '',
    comment('A path can also hold for objects of other types, so each rule names the type that it is for.'),
    'authorizations:',
    ...indented(section('rules', authorizationRuleLines(translation, principals), '[]')),
    '',
    'defaults: { system: deny }',
    '',
  ].join('\n');
}

function optionalSection(key: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? [...section(key, lines, '{}'), ''] : [];
}

/** Each principal's relation, with those that are only other names for it. */
type Principals = ReadonlyMap<RelationKey, readonly Relation[]>;

function principalsOf({ model, definitions, clauses }: Translation): Principals {
  const principals = new Map<RelationKey, Relation[]>();
  for (const [key, relation] of model.relations) {
    // One that can never hold needs no rule. That includes any circle of other names, so the search ends.
    if (!clauses.get(key)?.length) continue;
    const targetOf = (name: RelationKey): RelationKey => {
      const definition = definitions.get(name);
      return definition?.kind === 'reference' ? targetOf(definition.key) : name;
    };
    appendTo(principals, targetOf(key), relation);
  }
  return principals;
}

function conditionLines({ model, conditions, clauses }: Translation): string[] {
  const restrictions = [...clauses.keys()].flatMap((key) => model.relations.get(key)?.restrictions ?? []);
  const used = new Set(restrictions.map(({ condition }) => condition));
  return [...conditions.converted].flatMap(([written, { name, parameters, when }]) => {
    const head = `${flow(name)}:${name === written ? '' : ` ${comment(`The condition ${written}`)}`}`;
    const body = [`parameters: ${flow(Object.fromEntries(parameters))}`, `when: ${flow(when)}`];
    return used.has(written) ? [head, ...indented(body)] : [];
  });
}

function relationLines({ model, conditions, names, clauses }: Translation): string[] {
  const declared = new Map<string, { between: Set<string>; tuples: string }>();
  for (const [key, relation] of model.relations) {
    for (const source of clauses.has(key) ? relation.restrictions : []) {
      const tuples = `The tuples of ${relation.name}${source.relation ? ` for ${describeRestriction(source)}` : ''}`;
      const name = names.edge(relation, source);
      const { between } = entryOf(declared, name, () => ({
        between: new Set(),
        tuples: name === relation.name ? '' : tuples,
      }));
      const condition = source.condition && conditions.converted.get(source.condition)?.name;
      between.add(formatPair([`${source.type}${source.wildcard ? ':*' : ''}`, relation.type, condition]));
    }
  }
  return [...declared].map(([name, { between, tuples }]) => {
    const pairs = [...between].map((pair) => (pair.includes('*') ? flow(pair) : pair));
    return `${flow(name)}: { between: [${pairs.join(', ')}] }${tuples && ` ${comment(tuples)}`}`;
  });
}

function usersetLines({ model, names, usersets }: Translation): string[] {
  return [...usersets].map((key) => {
    const pair = formatPair([names.usersetType, (model.relations.get(key) as Relation).type]);
    return `${flow(names.usersetEdge(key))}: { between: [${pair}] } ${comment(`Lets a test ask about ${key} as a user`)}`;
  });
}

function gateLines({ gates }: Translation, used: ReadonlySet<string>): string[] {
  return [...gates].flatMap(([name, gate]) => (used.has(`[${name}]`) ? `${flow(name)}: ${flow(keysOf(gate))}` : []));
}

function pathLines({ model, namedPaths }: Translation, used: ReadonlySet<string>): string[] {
  return [...namedPaths].flatMap(([name, { key, path }]) =>
    used.has(name)
      ? [comment(describeRelation(model.relations.get(key) as Relation)), `${flow(name)}: ${flow(path.text)}`]
      : [],
  );
}

function keysOf({ paths, unless }: Clause): object {
  const written = (side: readonly Path[]): unknown => (side.length > 1 ? side.map(({ text }) => text) : side[0]?.text);
  return { path: written(paths), unless: written(unless) };
}

function matchingRuleLines({ model, names, clauses }: Translation, principals: Principals): string[] {
  return [...principals.keys()].flatMap((key) => {
    const principal = names.path(key);
    const own = clauses.get(key) ?? [];
    const rules = own.map((clause) => `- ${flow({ principal, ...keysOf(clause) })}`);
    const isExplainedByPath = own[0]?.paths[0]?.text === principal;
    return isExplainedByPath ? rules : [comment(describeRelation(model.relations.get(key) as Relation)), ...rules];
  });
}

function authorizationRuleLines({ names }: Translation, principals: Principals): string[] {
  return [...principals].flatMap(([key, relations]) => {
    const actions = relations.map(({ name }) => name);
    const action = actions.length > 1 ? actions : actions[0];
    const rule = { principal: names.path(key), action, object: `${relations[0]?.type}:*`, effect: 'allow' };
    const otherNames = relations.filter(({ rewrite }) => rewrite.kind === 'computed');
    return [...otherNames.map((relation) => comment(describeRelation(relation))), `- ${flow(rule)}`];
  });
}
