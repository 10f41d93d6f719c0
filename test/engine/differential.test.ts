import { describe, expect, it } from 'vitest';
import { reasonsFor } from '../../lib/api/decisions.ts';
import { DEFAULT_READ_LIMITS } from '../../lib/engine/budget.ts';
import { Decider } from '../../lib/engine/decider.ts';
import { bearsOut } from '../../lib/engine/explaining/recorded-reasons.ts';
import { MemoryGraph } from '../../lib/engine/memory-graph.ts';
import { requireValidPolicy } from '../../lib/policy-file/check-policy.ts';
import { hasRealWitnesses } from '../support/naive/walks.ts';
import { agrees, comparable, naiveDecision, recordsNeeded, underEveryValue } from '../support/naive-evaluator.ts';
import { GATED, PAPER } from '../support/random-models.ts';
import { policyText, randomCase } from '../support/random-policies.ts';
import { IS_LONG_RUN, scaled } from '../support/run-length.ts';
import { range, storeFor } from '../support/stores.ts';
import { eventsIn } from './gate-events.ts';
import { LEVELS, seedsAt } from './seeds.ts';

const MOST_ASSIGNMENTS = IS_LONG_RUN ? 16 : 4;

function compare(seed, { naive, requests }, outcomes, seen) {
  expect(outcomes.map(comparable), `seed ${seed}`).toEqual(requests.map((request) => naiveDecision(naive, request)));
  for (const [index, outcome] of outcomes.entries()) {
    if (!hasRealWitnesses(naive, requests[index], outcome))
      expect.fail(`seed ${seed}: a witness does not spell its path`);
    const { decidedBy, matches = [] } = outcome;
    seen.add(
      decidedBy ? `${decidedBy.conflictResolvedBy ?? decidedBy.kind} ${decidedBy.effect}` : 'a failed condition',
    );
    for (const witness of matches.flatMap(({ witnesses }) => witnesses)) {
      const stops = witness.map(({ from, to, reversed }) => (reversed ? from : to));
      if (new Set(stops).size < stops.length) seen.add('a walk round a cycle');
    }
  }
}

/** With fewer principals, or a small budget, the decision is still the naive evaluator's. */
function compareDecisions(seed, { naive, requests }, outcomes) {
  for (const [index, outcome] of outcomes.entries()) {
    const request = requests[index];
    if (outcome.code !== 'budget_exceeded' && !agrees(outcome, naive, request))
      expect.fail(`seed ${seed}: request ${index} is decided otherwise`);
  }
}

/** Three-valued logic is only a means. What is promised is that no value of a failed condition would change a decision. */
function compareAssignments(seed, { naive, requests }, outcomes) {
  const decided = [...outcomes.entries()].filter(([, { code }]) => !code);
  for (const [index, { allowed }] of decided) {
    if (underEveryValue(naive, requests[index], Date.now(), MOST_ASSIGNMENTS).includes(!allowed))
      expect.fail(`seed ${seed}: some values of the failed conditions decide request ${index} otherwise`);
  }
}

const EVERY_KIND_OF_ANSWER = [
  'a walk round a cycle',
  'allow-override allow',
  'deny-override deny',
  ...['first-match', 'rule', 'subject-default', 'object-default', 'system-default'].flatMap((kind) => [
    `${kind} allow`,
    `${kind} deny`,
  ]),
];

describe.each(LEVELS)('the product against the naive evaluator, on %s', (_, level) => {
  const kinds = [...EVERY_KIND_OF_ANSWER, ...(level === PAPER ? [] : ['a failed condition'])];
  const [inMemory, fromStore] = [seedsAt(level, 0, 450), seedsAt(level, 1_000_000, 225)];

  it(`agrees on ${inMemory.length} random policies and graphs held in memory`, async () => {
    const seen = new Set();
    for (const seed of inMemory) {
      const given = randomCase(seed, level);
      const { policy } = requireValidPolicy(policyText(given.policy));
      const graph = new MemoryGraph(policy.model, given.edges, Date.now(), given.attributes);
      compare(seed, given, await new Decider(given.requests, { limits: DEFAULT_READ_LIMITS }).run(policy, graph), seen);
      const needed = await new Decider(given.requests, { limits: DEFAULT_READ_LIMITS }, 'needed').run(policy, graph);
      compareDecisions(seed, given, needed);
      compareAssignments(seed, given, needed);
    }
    expect([...seen].sort()).toEqual(kinds.toSorted());
  });

  it(`agrees on ${fromStore.length} more read from a store, in pages small enough to force paging and probes`, async () => {
    const seen = new Set();
    let savedBySecondTry = 0;
    for (const seed of fromStore) {
      const given = randomCase(seed, level);
      const store = await storeFor(given);
      compare(seed, given, (await store.cold().decideAll(given.requests)).value, seen);
      const oneByOne = [];
      for (const request of given.requests)
        oneByOne.push(...(await (seed % 2 ? store : store.cold()).decideAll([request])).value);
      compare(seed, given, oneByOne, seen);
      if (seed % 3 > 0) continue;
      const { value } = await store
        .cold()
        .decideAll(given.requests, { limits: { queries: 1 + (seed % 7), items: 100 } });
      compareDecisions(seed, given, value);
      savedBySecondTry += value.filter(
        (one, index) => one.principalsIncomplete && !oneByOne[index].principalsIncomplete,
      ).length;
    }
    expect(savedBySecondTry).toBeGreaterThan(fromStore.length / 15);
    expect([...seen].sort()).toEqual(kinds.toSorted());
  });

  const recordingNeeded = seedsAt(level, 2_000_000, 150);

  it(`agrees on ${recordingNeeded.length} more that record only the needed principals, and replay bears each out`, async () => {
    const bounds = { limits: DEFAULT_READ_LIMITS };
    let shortened = 0;
    for (const seed of recordingNeeded) {
      const given = randomCase(seed, level);
      given.policy.principals.record = 'needed';
      const { policy } = requireValidPolicy(policyText(given.policy));
      const graph = new MemoryGraph(policy.model, given.edges, Date.now(), given.attributes);
      const store = await storeFor(given);
      const all = await new Decider(given.requests, bounds, 'all').run(policy, graph);
      compare(seed, given, all, new Set());
      const scant = { limits: { queries: 1 + (seed % 7), items: 100 } };
      const { value: hurried } = await store.cold().decideAll(given.requests, scant);
      compareDecisions(seed, given, hurried);

      for (const [index, request] of given.requests.entries()) {
        const [needed] = (await (seed % 2 ? store : store.cold()).decideAll([request])).value;
        if (!recordsNeeded(needed, given.naive, request) || !hasRealWitnesses(given.naive, request, needed))
          expect.fail(`seed ${seed}: request ${index} is decided otherwise`);
        if (needed.code) continue;
        if (needed.principals.length < all[index].principals.length) shortened++;
        for (const outcome of [needed, hurried[index]].filter(({ code }) => !code)) {
          if (!(await bearsOut(policy, graph, { ...request, ...reasonsFor(outcome) }, reasonsFor(all[index]), bounds)))
            expect.fail(`seed ${seed}: replay disputes request ${index}`);
        }
      }
    }
    expect(shortened).toBeGreaterThan(recordingNeeded.length);
  });
});

/** The fewest requests that may have each, in 100 cases. It is a third or less of the usual number. */
const LEAST_EVENTS = {
  'a gate closes a walk': 200,
  "an edge's condition closes a walk": 45,
  'three obstacles each close a walk of their own': 20,
  'a wildcard edge decides a gate': 30,
  'a context edge decides a gate': 12,
  'a stored attribute decides': 6,
  'a path holds beside an edge in doubt': 60,
  "a doubt in a gate's when": 90,
  "a doubt in a gate's path": 4,
  "a doubt in a gate's unless": 20,
  "a doubt in a gate's has": 12,
  "a doubt in a gate's lacks": 4,
  "a doubt in a rule's unless fails a decision": 2,
  "a doubt in a rule's unless does not matter": 5,
  'a doubt on the way to allow fails a decision': 12,
  'a doubt on the way to allow does not matter': 20,
  'a doubt on the way to deny fails a decision': 12,
  'a doubt on the way to deny does not matter': 20,
};

describe('the random cases with gates', () => {
  it('have each kind of difficulty again and again', () => {
    const cases = range(scaled(200)).map((seed) => randomCase(seed, GATED));
    const events = cases.flatMap(({ naive, requests }) =>
      requests.flatMap((one) => [...new Set(eventsIn(naive, one))]),
    );
    for (const [event, least] of Object.entries(LEAST_EVENTS)) {
      const { length } = events.filter((one) => one === event);
      expect.soft(length, event).toBeGreaterThanOrEqual(Math.floor((least * cases.length) / 100));
    }
  });
});
