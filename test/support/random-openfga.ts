import type { Random } from './random.ts';

// Few names, so that types share them with different meanings. Two are not Pathgate's to use as they stand.
const TYPES = ['team', 'folder', 'doc'];
const NAMES = ['member', 'viewer', 'any', 'can/edit'];
const TUPLESETS = ['parent', 'home'];
const IDS = ['1', '2', '3'];

/** A model in the form of naive-openfga.ts, with tuples that it permits. OpenFGA's validator may still reject it. */
export function randomStore(random: Random) {
  const some = (values, chance) => {
    const chosen = values.filter(() => random.chance(chance));
    return chosen.length > 0 ? chosen : [random.pick(values)];
  };
  const types = some(TYPES, 0.7);
  const names = Object.fromEntries(types.map((type) => [type, some(NAMES, 0.7)]));
  const usersets = types.flatMap((type) => names[type].map((name) => `${type}#${name}`));
  const operatorChance = random.pick([0, 0.15, 0.4]);
  const linkChance = random.pick([0.1, 0.3, 0.6]);
  const permitted = [];

  const relationsOf = (type) => {
    const direct = (relation, sources) => {
      permitted.push(...sources.map((source) => ({ source, relation, type })));
      return { direct: sources };
    };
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
          ...types.filter(() => random.chance(0.1)),
        ];
        return direct(name, [...some(['user', 'user:*'], 0.4), ...others]);
      }
      if (earlier.length > 0 && !random.chance(linkChance)) return { computed: random.pick(earlier) };
      const [from, { direct: sources }] = random.pick(tuplesets);
      return { computed: random.pick(names[random.pick(sources)]), from };
    };
    const relations = Object.fromEntries([...tuplesets, ...names[type].map((name) => [name, rewrite(name, 0, true)])]);
    if (!random.chance(0.2)) return relations;
    // Chance alone would hardly ever make an exclusion that is inherited, or one that just fails to be.
    const inherited = (name) => ({
      or: [
        direct(name, some(['user', 'user:*'], 0.3)),
        ...some(tuplesets, 0.7).map(([from]) => ({ computed: name, from })),
      ],
    });
    const [from] = tuplesets[0];
    for (const [name, { direct: sources }] of tuplesets)
      if (!sources.includes(type)) sources.push(...direct(name, [type]).direct);
    const guest = {
      base: inherited('guest'),
      butNot: { computed: 'blocked', from: random.chance(0.2) ? from : undefined },
    };
    return { ...relations, blocked: inherited('blocked'), guest };
  };

  const model = { user: {}, ...Object.fromEntries(types.map((type) => [type, relationsOf(type)])) };
  const tuples = random.several(5, 5 + 2 * permitted.length, () => {
    const { source, relation, type } = random.pick(permitted);
    const user = source.endsWith('*') ? source : source.replace(/#|$/, (mark) => `:${random.pick(IDS)}${mark}`);
    return { user, relation, object: `${type}:${random.pick(IDS)}` };
  });
  return { model, tuples, entities: Object.keys(model).flatMap((type) => IDS.map((id) => `${type}:${id}`)) };
}
