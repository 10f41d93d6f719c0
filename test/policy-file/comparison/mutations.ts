import { ATTRIBUTE_TYPES } from '../../support/naive/conditions.ts';
import type { Random } from '../../support/random.ts';
import { changedModel, randomValue } from '../../support/random-models.ts';
import { randomPolicy } from '../../support/random-policies.ts';

/** Replaces, adds, removes or moves one item. */
function editList(random: Random, list, spares) {
  const at = random.below(list.length);
  random.pick([
    () => list.splice(at, 1, random.pick(spares)),
    () => list.splice(at, 0, random.pick(spares)),
    () => list.splice(at, 1),
    () => list.splice(random.below(list.length), 0, ...list.splice(at, 1)),
  ])();
}

/** A near relative of a path, which is often wider or narrower. */
function editPath(random: Random, path, spare) {
  const [operator, p, q] = path;
  const operands = [p, q].filter(Array.isArray);
  if (operands.length > 0 && random.chance(0.6))
    return q && random.chance(0.5)
      ? [operator, p, editPath(random, q, spare)]
      : [operator, editPath(random, p, spare), q];
  return random.pick([
    ['|', path, spare],
    [';', path, spare],
    [random.pick(['*', '+', '?', '~']), path],
    ...operands,
    ...operands,
  ]);
}

/** A copy of the policy with one edit, whose parts come from another random policy. It may be invalid. */
export function mutated(random: Random, original, universe) {
  const policy = structuredClone(original);
  const { relations, attributes, conditions, principals, authorizations, defaults, paths, gates } = policy;
  const spare = randomPolicy(random, universe, { relations, attributes, conditions });
  const [matching, rule] = [random.pick(principals.rules), random.pick(authorizations.rules) ?? {}];
  const takeKey = (target, source, keys) => {
    const key = random.pick(keys);
    target[key] = source[key];
  };
  const edited = (path) =>
    editPath(random, path, gates && random.chance(0.4) ? ['gate', 'g'] : ['name', random.pick(Object.keys(relations))]);
  const editOne = (record, edit) => {
    const key = random.pick(Object.keys(record));
    if (key !== undefined) record[key] = edit(record[key], key);
  };
  const rename = () => {
    const [from, to] = [matching.principal, `P${random.below(6)}`];
    for (const one of [...principals.rules, ...authorizations.rules]) if (one.principal === from) one.principal = to;
  };
  const edits = [
    () => editList(random, authorizations.rules, spare.authorizations.rules),
    () => editList(random, authorizations.rules, spare.authorizations.rules),
    () => takeKey(rule, spare.authorizations.rules[0], ['principal', 'action', 'object', 'effect', 'when']),
    () => takeKey(authorizations, spare.authorizations, ['strategy']),
    () => editList(random, principals.rules, spare.principals.rules),
    () => takeKey(matching, spare.principals.rules[0], ['principal', 'path', 'morePaths', 'unless', 'when']),
    () => takeKey(principals, spare.principals, ['strategy']),
    () => matching.path !== 'any' && Object.assign(matching, { path: edited(matching.path) }),
    () => matching.path !== 'any' && Object.assign(matching, { path: edited(matching.path) }),
    () => editOne(matching.unless ?? {}, edited),
    () => editOne(paths, edited),
    () => takeKey(defaults, spare.defaults, ['system', 'subjects', 'objects']),
    () => editOne(relations, (relation) => ({ ...relation, symmetric: !relation.symmetric })),
    () =>
      Object.assign(policy, { types: policy.types.includes('extra') ? universe.types : [...policy.types, 'extra'] }),
    () => Object.assign(policy, changedModel(random, universe, policy)),
    rename,
  ];
  const gatedEdits = [
    () => editOne(gates, (gate, name) => ({ ...(random.chance(0.5) && gate), ...spare.gates[name] })),
    () => editOne(random.pick(Object.values(gates)), (part) => (Array.isArray(part) ? part.map(edited) : part)),
    () => editOne(conditions, () => random.pick(Object.values(randomPolicy(random, universe).conditions))),
    () =>
      editOne(random.pick(Object.values(attributes)), (declared, name) => ({
        ...declared,
        default: randomValue(random, ATTRIBUTE_TYPES[name], [0, 4e12]),
      })),
  ];
  random.pick(universe.gated && random.chance(0.4) ? gatedEdits : edits)();
  return policy;
}
