import type { Random } from './random.ts';

// Few names, so that types share them with different meanings. Two are not Pathgate's to use as they stand,
// and the last is one that the converter would make up for an edge.
const TYPES = ['team', 'folder', 'doc'];
const NAMES = ['member', 'viewer', 'any', 'can/edit', 'parent-team'];
const TUPLESETS = ['parent', 'home'];
const IDS = ['1', '2', '3'];

/** A model in the form of naive-openfga.ts, with tuples that it permits. OpenFGA's validator may still reject it. */
export function randomStore(random: Random) {
  const some = (values, chance) => {
    const chosen = values.filter(() => random.chance(chance));
    return chosen.length > 0 ? chosen : [random.pick(values)];
  };
  const types = some(TYPES, 0.7);
  const names = Object.fromEntries(types.map((type) => [type, some(NAMES, 0.55)]));
  const usersets = types.flatMap((type) => names[type].map((name) => `${type}#${name}`));
  const operatorChance = random.pick([0, 0.15, 0.4]);
  const linkChance = random.pick([0.1, 0.3, 0.6]);
  const extraChance = random.pick([0, 0.8]);
  const permitted = [];
  const permit = (type, relation, sources, weight) => {
    for (let count = 0; count < weight; count++)
      permitted.push(...sources.map((source) => ({ source, relation, type })));
    return { direct: sources };
  };

  const relationsOf = (type) => {
    const direct = (relation, sources) => permit(type, relation, sources, 1);
    const tuplesets = some(TUPLESETS, 0.5).map((name) => [name, direct(name, some(types, 0.4))]);
    const rewrite = (name, depth, isFirst) => {
      if (depth < 3 && random.chance(0.7 - 0.25 * depth)) {
        const parts = random.several(2, 3, (index) => rewrite(name, depth + 1, isFirst && index === 0));
        const distinct = [...new Map(parts.map((part) => [JSON.stringify(part), part])).values()];
        if (distinct.length === 1) return distinct[0];
        if (!random.chance(operatorChance)) return { or: distinct };
        return random.chance(0.4) ? { and: distinct } : { base: distinct[0], butNot: distinct[1] };
      }
      const earlier = names[type].slice(0, names[type].indexOf(name));
      // The language permits square brackets only at the start.
      if (isFirst && (earlier.length === 0 || random.chance(0.7))) {
        const others = [
          ...usersets.filter(() => random.chance(linkChance / 3)),
          ...types.flatMap((other) => [other, `${other}:*`]).filter(() => random.chance(0.1)),
        ];
        return direct(name, [...some(['user', 'user:*'], 0.4), ...others]);
      }
      if (earlier.length > 0 && !random.chance(linkChance)) return { computed: random.pick(earlier) };
      const [from, { direct: sources }] = random.pick(tuplesets);
      return { computed: random.pick(names[random.pick(sources)]), from };
    };
    const relations = Object.fromEntries([...tuplesets, ...names[type].map((name) => [name, rewrite(name, 0, true)])]);
    return random.chance(extraChance) ? { ...relations, ...random.pick([formula, inheritance])(type) } : relations;
  };

  // Chance alone would hardly ever nest operators deeply, on tuples that tell the branches apart.
  const formula = (type) => {
    const atoms = ['a', 'b', 'c', 'd'];
    const tree = (depth) => {
      if (depth === 0) return { computed: random.pick([...atoms, random.pick(names[type])]) };
      const [left, right] = [tree(random.below(depth)), tree(depth - 1)];
      if (JSON.stringify(left) === JSON.stringify(right)) return left;
      return random.pick([
        { or: [left, right] },
        { and: [left, right] },
        { base: left, butNot: right },
        { base: left, butNot: right },
      ]);
    };
    return { ...Object.fromEntries(atoms.map((name) => [name, permit(type, name, ['user'], 3)])), mix: tree(3) };
  };

  // Nor would it make an exclusion that is inherited, or one that just fails to be.
  const inheritance = (type) => {
    const inherited = (name) => ({
      or: [permit(type, name, ['user'], 2), ...some(['up', 'side'], 0.6).map((from) => ({ computed: name, from }))],
    });
    return {
      up: permit(type, 'up', [type], 1),
      side: permit(type, 'side', [type], 1),
      blocked: inherited('blocked'),
      guest: { base: inherited('guest'), butNot: { computed: 'blocked', from: random.chance(0.2) ? 'up' : undefined } },
    };
  };

  const model = { user: {}, ...Object.fromEntries(types.map((type) => [type, relationsOf(type)])) };
  const tuples = random.several(permitted.length, 2 * permitted.length, () => {
    const { source, relation, type } = random.pick(permitted);
    const user = source.endsWith('*') ? source : source.replace(/#|$/, (mark) => `:${random.pick(IDS)}${mark}`);
    return { user, relation, object: `${type}:${random.pick(IDS)}` };
  });
  return { model, tuples, entities: Object.keys(model).flatMap((type) => IDS.map((id) => `${type}:${id}`)) };
}
