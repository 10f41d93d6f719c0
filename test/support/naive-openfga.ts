// OpenFGA's rules, read straight from its definitions, with no paths and no code of the converter's.
// A model is { type: { relation: rewrite } }. A rewrite is { direct: ['user', 'user:*', 'group#member'] },
// { computed }, { computed, from }, { or: [] }, { and: [] } or { base, butNot }.

const typeOf = (entity) => entity.split(':')[0];

/**
 * The `object#relation` pairs that a user has. Going round a cycle proves nothing, so this is a least fixed point.
 * `doubtful` holds those that hang on their own negation, for which there is no right answer.
 */
export function relationsOf(model, tuples, objects, user) {
  const usersOf = (object, relation) =>
    tuples.filter((tuple) => tuple.object === object && tuple.relation === relation).map((tuple) => tuple.user);

  const holds = (rewrite, object, relation, facts, factsWhenNegated) => {
    const part = (inner) => holds(inner, object, relation, facts, factsWhenNegated);
    if (rewrite.direct)
      return usersOf(object, relation).some(
        (other) => other === user || other === `${typeOf(user)}:*` || facts.has(other),
      );
    if (rewrite.from) return usersOf(object, rewrite.from).some((other) => facts.has(`${other}#${rewrite.computed}`));
    if (rewrite.computed) return facts.has(`${object}#${rewrite.computed}`);
    if (rewrite.or) return rewrite.or.some(part);
    if (rewrite.and) return rewrite.and.every(part);
    return part(rewrite.base) && !holds(rewrite.butNot, object, relation, factsWhenNegated, facts);
  };

  const derive = (factsWhenNegated) => {
    const facts = new Set();
    for (let before = -1; facts.size > before; ) {
      before = facts.size;
      for (const object of objects) {
        for (const [relation, rewrite] of Object.entries(model[typeOf(object)]))
          if (holds(rewrite, object, relation, facts, factsWhenNegated)) facts.add(`${object}#${relation}`);
      }
    }
    return facts;
  };

  // Negating too little gives too much, and negating that gives too little again. The two close in on each other.
  let certain = new Set();
  for (;;) {
    const possible = derive(certain);
    const next = derive(possible);
    if (next.size === certain.size) return { certain, doubtful: [...possible].filter((fact) => !certain.has(fact)) };
    certain = next;
  }
}

export function toDsl(model) {
  const write = (rewrite, nested = true) => {
    if (rewrite.direct) return `[${rewrite.direct.join(', ')}]`;
    if (rewrite.computed) return rewrite.from ? `${rewrite.computed} from ${rewrite.from}` : rewrite.computed;
    const operator = rewrite.or ? ' or ' : rewrite.and ? ' and ' : ' but not ';
    const text = (rewrite.or ?? rewrite.and ?? [rewrite.base, rewrite.butNot])
      .map((part) => write(part))
      .join(operator);
    return nested ? `(${text})` : text;
  };
  const types = Object.entries(model).map(([type, relations]) => {
    const lines = Object.entries(relations).map(([name, rewrite]) => `    define ${name}: ${write(rewrite, false)}\n`);
    return `type ${type}\n${lines.length > 0 ? '  relations\n' : ''}${lines.join('')}`;
  });
  return `model\n  schema 1.1\n${types.join('')}`;
}
