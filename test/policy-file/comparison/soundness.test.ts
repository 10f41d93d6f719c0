import { expect, it } from 'vitest';
import { checkPolicy } from '../../../lib/policy-file/check-policy.ts';
import { comparePolicies } from '../../../lib/policy-file/comparison/compare-policies.ts';
import { afterWrite, isPermittedInContext, isWellFormed, typeOf } from '../../support/naive/stored-data.ts';
import { naiveDecision } from '../../support/naive-evaluator.ts';
import { Random } from '../../support/random.ts';
import { aimed, randomContents, randomRequest } from '../../support/random-data.ts';
import { EXTENDED, GATED, PAPER, randomUniverse, withStrangers } from '../../support/random-models.ts';
import { policyText, randomPolicy } from '../../support/random-policies.ts';
import { scaled } from '../../support/run-length.ts';
import { mutated } from './mutations.ts';

const names = (patterns, entity) => patterns.includes(entity) || patterns.includes(`${typeOf(entity)}:*`);
const isIn = ({ only, except = [] }, entity) => (!only || names(only, entity)) && !except.includes(entity);

/** Judged by what the change says, which is all that its reader has. */
function covers(change, { subject, action, object }, before, after) {
  const held = [...(before.principals ?? []), ...(after.principals ?? [])];
  return (
    change.actions !== undefined &&
    change.direction !== (after.allowed ? 'loss' : 'gain') &&
    (change.actions.includes(action) || change.isForOtherActions) &&
    isIn(change.subjects, subject) &&
    isIn(change.objects, object) &&
    (change.principal === undefined || before.failed || after.failed || held.includes(change.principal))
  );
}

function decide(store, request) {
  const isDeclared = [request.subject, request.object].every((entity) => store.policy.types.includes(typeOf(entity)));
  return isDeclared ? naiveDecision(store, request) : { allowed: false };
}

/** Two valid policies, one to three edits apart, in either order. */
function randomPair(random: Random, universe) {
  const first = randomPolicy(random, universe);
  for (;;) {
    let second = first;
    for (let edits = random.pick([1, 1, 2, 3]); edits > 0; edits--)
      if (second.principals.rules.length > 0) second = mutated(random, second, universe);
    const checked = checkPolicy(policyText(second));
    if ('errors' in checked || policyText(first) === checked.text) continue;
    const pair = [
      { policy: first, checked: checkPolicy(policyText(first)) },
      { policy: second, checked },
    ];
    return { first, pair: random.chance(0.5) ? pair : pair.reverse() };
  }
}

it.each([
  ['the paper', PAPER, 600],
  ['exclusion and conditions', EXTENDED, 800],
  ['gates and attributes', GATED, 400],
])('reports a change for every flip between random policies with %s', (_, level, pairs) => {
  let flips = 0;
  for (let seed = 0; seed < scaled(pairs); seed++) {
    const random = new Random(seed);
    const universe = randomUniverse(random, 3, level);
    const { first, pair } = randomPair(random, universe);
    const changes = comparePolicies(pair[0].checked, pair[1].checked);

    // A publish is refused unless what is stored fits both policies.
    const fits = (edge) => pair.every(({ policy }) => isWellFormed(policy, edge));
    const isKept = ({ entity, attribute }) =>
      new Set(pair.map(({ policy }) => policy.attributes[typeOf(entity)][attribute]?.type)).size === 1;
    const { add, set } = randomContents(random, first, universe);
    const empty = { policy: first, entities: [...withStrangers(universe), 'extra:a'], edges: [], attributes: [] };
    const stored = afterWrite(empty, { add: add.filter(fits), set: set.filter(isKept) });
    const stores = pair.map(({ policy }) => ({ ...stored, policy }));
    for (let count = 0; count < 30; count++) {
      const request = aimed(
        random,
        random.pick(stores.filter(({ policy }) => policy.principals.rules.length > 0)),
        randomRequest(random, first, universe),
      );
      if (request.context?.edges)
        request.context.edges = request.context.edges.filter(
          (edge) => fits(edge) && pair.every(({ policy }) => isPermittedInContext(policy, edge)),
        );
      if (random.chance(0.1))
        Object.assign(request, random.pick([{ action: 'unnamed' }, { subject: 'extra:a' }, { object: 'extra:a' }]));
      const [before, after] = stores.map((store) => decide(store, request));
      // A condition that fails allows nothing, so an allow that becomes an error is a loss too.
      if (Boolean(before.allowed) === Boolean(after.allowed)) continue;
      flips++;
      const isCovered = changes.some((change) => covers(change, request, before, after));
      if (!isCovered)
        expect.fail(
          JSON.stringify({ seed, request, before, after, changes, texts: pair.map(({ checked }) => checked.text) }),
        );
    }
  }
  expect(flips).toBeGreaterThan(scaled(pairs) / 2);
});

it('reports nothing for a random policy whose principals are renamed and whose rules are split', () => {
  for (let seed = 0; seed < scaled(600); seed++) {
    const random = new Random(seed);
    const policy = randomPolicy(random, randomUniverse(random, 3, seed % 3));
    const same = structuredClone(policy);
    const { principals, authorizations } = same;
    principals.rules = principals.rules.flatMap((rule) =>
      rule.path[0] === '|' && !rule.morePaths ? rule.path.slice(1).map((path) => ({ ...rule, path })) : rule,
    );
    authorizations.rules = authorizations.rules.flatMap((rule) =>
      [rule.action].flat().map((action) => ({ ...rule, action })),
    );
    if (authorizations.strategy !== 'first-match') authorizations.rules.reverse();
    if (seed % 2) for (const rule of [...principals.rules, ...authorizations.rules]) rule.principal += ' renamed';
    const [before, after] = [policy, same].map((one) => checkPolicy(policyText(one)));
    expect({ seed, changes: comparePolicies(before, after) }).toEqual({ seed, changes: [] });
  }
});
