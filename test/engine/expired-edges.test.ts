import { describe, expect, it } from 'vitest';
import { describeExplanation } from '../../cli/explanation-text.ts';
import { DEFAULT_READ_LIMITS } from '../../lib/engine/budget.ts';
import { explainRequest } from '../../lib/engine/explaining/explanation.ts';
import { Engine } from '../../lib/in-memory/index.ts';
import { naiveDecision } from '../support/naive-evaluator.ts';
import { PAPER } from '../support/random-models.ts';
import { policyText, randomCase } from '../support/random-policies.ts';
import { edge, newCall, range, SHARING_POLICY, sharingStore, storeFor } from '../support/stores.ts';
import { LEVELS, seedsAt } from './seeds.ts';

const HOUR = 3_600_000;
const READS = { subject: 'user:u', action: 'read', object: 'doc:d' };
const expired = (plain, hours = 1) => ({ ...plain, expires: new Date(Date.now() - hours * HOUR).toISOString() });

async function explain({ stores, name }, request, bounds = {}) {
  const compute = (policy, graph) => explainRequest(policy, graph, request, { limits: DEFAULT_READ_LIMITS, ...bounds });
  return (await stores.reader.read(name, {}, newCall(), compute)).value;
}

describe('a denial names the edges that have lately expired', () => {
  const [inTeam, inStaff] = [edge('user:u', 'member', 'group:team'), edge('group:team', 'member', 'group:staff')];
  const grant = edge('group:staff', 'viewer', 'doc:d');

  it('wherever they are on the way, and no others', async () => {
    const needed = [expired(inStaff), expired(inTeam)];
    const others = range(300).map((n) => expired(edge('user:u', 'member', `group:${n}`)));
    const explanation = await explain(await sharingStore([...others, ...needed, grant]), READS);
    expect(explanation).toMatchObject({ decision: false, principals: [], expiredEdges: needed });
    expect(describeExplanation(READS, explanation)[1]).toContain('has expired: group:team -member-> group:staff until');
  });

  it('under the name that their relation has now', async () => {
    const store = await sharingStore([expired(inTeam), inStaff, grant]);
    await store.publish(SHARING_POLICY.replaceAll('member', 'joins').replace('joins: {', 'joins: { formerly: member,'));
    expect((await explain(store, READS)).expiredEdges).toMatchObject([{ ...inTeam, relation: 'joins' }]);
  });

  it.each([
    ['expired over two days ago', [expired(inTeam, 49), inStaff, grant], {}],
    ['would not be enough', [expired(inTeam), grant], {}],
    ['would be overruled', [expired(inTeam), inStaff, grant, edge('user:u', 'blocked', 'doc:d')], {}],
    ['there is no time to look for', [expired(inTeam), inStaff, grant], { isShortOfTime: () => true }],
  ])('but not one that %s', async (_, edges, bounds) => {
    const explanation = await explain(await sharingStore(edges), READS, bounds);
    expect([explanation.decision, explanation.expiredEdges]).toEqual([false, undefined]);
  });

  it('but not one that was removed afterwards', async () => {
    const store = await sharingStore([expired(inTeam), inStaff, grant]);
    await store.write({ removeEntities: ['user:u'] });
    expect((await explain(store, READS)).expiredEdges).toBeUndefined();
    await store.index();
    expect((await explain(store.cold(), READS)).expiredEdges).toBeUndefined();
  });
});

describe.each(LEVELS.filter(([, level]) => level !== PAPER))('expired edges, on %s,', (_, level) => {
  it('would allow the request for the naive evaluator, and are found whenever having all of them back would', async () => {
    let explained = 0;
    for (const seed of seedsAt(level, 7_000_000, 60)) {
      const { random, policy, change, requests, naive } = randomCase(seed, level);
      const add = naive.edges.map(({ expires: _, ...plain }) => (random.chance(0.4) ? expired(plain) : plain));
      const store = await storeFor({ random, policy, change: { ...change, add } });
      const engine = new Engine({ policy: policyText(policy), edges: add, attributes: naive.attributes });
      const allowsWith = (request, isBack) => {
        const edges = add.map((one) => (isBack(one) ? { ...one, expires: undefined } : one));
        return naiveDecision({ ...naive, edges }, request).allowed;
      };
      for (const request of requests.filter((one) => allowsWith(one, () => false) === false)) {
        const source = random.chance(0.5) ? explain(store, request) : engine.explain(request);
        const { expiredEdges = [] } = await source;
        const keyOf = ({ from, relation, to }) =>
          String([relation, policy.relations[relation].symmetric ? [from, to].sort() : [from, to]]);
        const keys = expiredEdges.map(keyOf);
        if (keys.length > 0) explained++;
        const isWrong =
          keys.length > 0 ? !allowsWith(request, (one) => keys.includes(keyOf(one))) : allowsWith(request, () => true);
        if (isWrong) expect.fail(`seed ${seed}: ${JSON.stringify([request, expiredEdges])}`);
      }
    }
    expect(explained).toBeGreaterThan(0);
  });
});
