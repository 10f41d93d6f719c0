import { describe, expect, it } from 'vitest';
import { Decider } from '../../lib/engine/decider.ts';
import { systemClock } from '../../lib/store/call.ts';
import { typeOf } from '../support/naive/stored-data.ts';
import { naiveSearch } from '../support/naive-evaluator.ts';
import { Random } from '../support/random.ts';
import { GATED } from '../support/random-models.ts';
import { randomCase } from '../support/random-policies.ts';
import {
  edge,
  intercepted,
  memoryTables,
  newCall,
  range,
  SHARING_POLICY,
  sharingStore,
  storeFor,
  TestStore,
} from '../support/stores.ts';
import { LEVELS, seedsAt } from './seeds.ts';

const total = (pages, name) => pages.reduce((sum, { cost }) => sum + cost[name], 0);

/** No walk leads to an entity that has no edges, so a search has to find it in another way, and cannot take it for a stranger. */
function* partOfAttributes({ edges, attributes }, sought, request, { found, everyone }) {
  const given = sought === 'subject' ? request.subject : request.object;
  const hasNoEdge = (entity) => !edges.some(({ from, to }) => from === entity || to === entity);
  const alone = attributes.map(({ entity }) => entity).filter((one) => typeOf(one) === typeOf(given) && hasNoEdge(one));
  if (alone.some((entity) => found.includes(entity) !== everyone))
    yield `a stranger is ${everyone ? 'allowed' : 'denied'}, but not an entity with only attributes`;
}

describe('the three searches against the naive evaluator', () => {
  it.each(LEVELS)(
    'give exactly the known entities that it allows, each once, at any page size and on any instance, for %s',
    async (_, level) => {
      const seen = new Set();
      for (const seed of seedsAt(level, 20_000, 150)) {
        const given = randomCase(seed, level);
        const { random, naive } = given;
        const store = await storeFor(given);
        for (const [index, request] of given.requests.slice(0, 7).entries()) {
          const sought = ['subject', 'resource', 'subject', 'resource', 'subject', 'resource', 'action'][index];
          const limit = random.pick([1, 1, 2, 3, 100]);
          // A clock that races ahead ends each page at its first chance, without ever reaching the deadline.
          const hurried = (readings = [0, 0, 0, 0, 0], start = Date.now()) =>
            newCall(100, { ...systemClock, now: () => start + (readings.pop() ?? random.pick([50, 50, 90])) });
          const makeCall = random.chance(0.3) ? hurried : newCall;
          const searching = store.search(sought, request, {
            limit,
            makeCall,
            instanceFor: () => (random.chance(0.5) ? store : store.cold()),
          });
          const { failed, ...expected } = naiveSearch(naive, sought, request);
          if (failed) {
            await expect(searching, `seed ${seed}, ${sought}`).rejects.toMatchObject({ code: 'condition_failed' });
            continue;
          }
          const { pages, found } = await searching;
          expect({ found, everyone: pages[0].everyone }, `seed ${seed}, ${sought}`).toEqual(expected);
          if (pages.some((page) => page.found.length > limit)) expect.fail(`seed ${seed}: a page is past its limit`);
          if (found.length > 1 && pages.length > 1)
            seen.add(`${sought} ${pages[0].everyone ? 'of everyone' : 'by paths'}`);
          if (pages.slice(0, -1).some((page) => page.found.length < limit)) seen.add('a page that ended early');
          if (level === GATED && sought !== 'action')
            for (const event of partOfAttributes(naive, sought, request, expected)) seen.add(event);
        }
      }
      expect([...seen].sort()).toEqual([
        'a page that ended early',
        ...(level === GATED
          ? [
              'a stranger is allowed, but not an entity with only attributes',
              'a stranger is denied, but not an entity with only attributes',
            ]
          : []),
        ...['action', 'resource', 'subject'].flatMap((sought) => [`${sought} by paths`, `${sought} of everyone`]),
      ]);
    },
  );
});

/** Pages through a resource search, and calls `between` with the number of each page that has been given. */
async function searchWith(store, request, limit, between) {
  const found = [];
  for (let [page, token] = [1, '']; page < 500; page++) {
    const answer = await store.searchPage('resource', request, { limit, token });
    found.push(...answer.found);
    token = answer.token;
    if (!token) break;
    await between(page);
  }
  return found.sort();
}

describe('a search', () => {
  const MEMBERS = { subject: 'user:?', action: 'enter', object: 'group:all' };
  const DOCS = { subject: 'user:u', action: 'read', object: 'doc:?' };

  it('goes on in the middle of a wide list, on a new instance, without reading its start again', async () => {
    const users = range(3000).map((n) => `user:${n}`);
    const store = await sharingStore(
      [...users, 'group:a', 'group:b'].map((member) => edge(member, 'member', 'group:all')),
    );
    const { pages, found } = await store.search('subject', MEMBERS, { instanceFor: () => store.cold() });
    expect(found).toEqual(users.sort());
    expect(Math.max(...pages.map(({ cost }) => cost.items))).toBeLessThan(400);
    expect(pages.at(-2).token.length).toBeLessThan(4000);
  });

  it('gets through a walk far past its budget, a page at a time, on a new instance each time', async () => {
    const tree = range(600).map((n) => edge(`folder:${n + 1}`, 'parent', `folder:${Math.floor(n / 5)}`));
    const store = await sharingStore([
      ...tree,
      edge('user:u', 'viewer', 'folder:0'),
      ...[7, 333, 600].map((n) => edge(`doc:${n}`, 'parent', `folder:${n}`)),
    ]);
    const { pages, found } = await store.search('resource', DOCS, {
      limits: { queries: 60, items: 1000 },
      instanceFor: () => store.cold(),
    });
    expect(found).toEqual(['doc:333', 'doc:600', 'doc:7']);
    expect(pages.length).toBeGreaterThan(5);
  });

  it('follows a chain of 1,000, at about 15 characters of token for each entity', async () => {
    const folders = range(1000).flatMap((n) => [
      edge(`folder:${n + 1}`, 'parent', `folder:${n}`),
      edge(`doc:${n}`, 'parent', `folder:${n}`),
    ]);
    const store = await sharingStore([...folders, edge('user:u', 'viewer', 'folder:0')]);
    const { pages, found } = await store.search('resource', DOCS);
    expect(found).toEqual(
      range(1000)
        .map((n) => `doc:${n}`)
        .sort(),
    );
    expect(Math.max(...pages.map(({ token }) => token.length))).toBeLessThan(2000 * 16);
  });

  it('lists each member of dense cycles once', async () => {
    const random = new Random(1);
    const groups = range(120).flatMap((n) =>
      [n + 1, random.below(120), random.below(120)].map((other) =>
        edge(`group:${n}`, 'member', `group:${other % 120}`),
      ),
    );
    const users = range(200).flatMap((n) =>
      range(2).map(() => edge(`user:${n}`, 'member', `group:${random.below(120)}`)),
    );
    const store = await sharingStore([...groups, ...users, edge('group:0', 'member', 'group:all')]);
    expect((await store.search('subject', MEMBERS, { limit: 7 })).found).toEqual(
      range(200)
        .map((n) => `user:${n}`)
        .sort(),
    );
  });

  it('ends, and repeats nothing, when the way into a cycle is removed between pages', async () => {
    const links = ['u a', 'u z', 'a c0', 'z c0', 'c0 c1', 'c1 c2', 'c2 c0'].map((pair) => pair.split(' '));
    const edges = links.map(([from, to]) => edge(from === 'u' ? 'user:u' : `group:${from}`, 'member', `group:${to}`));
    const store = await sharingStore(edges);
    const found = await searchWith(
      store,
      { subject: 'user:u', action: 'enter', object: 'group:?' },
      1,
      (page) => page === 2 && store.write({ remove: [edges[0]] }),
    );
    expect(found).toEqual(['a', 'c0', 'c1', 'c2', 'z'].map((id) => `group:${id}`));
  });

  it('misses nothing when a second way to some results is added between pages', async () => {
    const docs = range(300).map((n) => edge(`doc:${n}`, 'parent', `folder:${n % 100}`));
    const store = await sharingStore([
      ...docs,
      ...range(100).map((n) => edge(`folder:${n}`, 'parent', 'folder:root')),
      edge('user:u', 'viewer', 'folder:root'),
    ]);
    const found = await searchWith(store, DOCS, 10, (page) =>
      store.write({ add: [edge('user:u', 'viewer', `folder:${100 - page}`)] }),
    );
    expect(found).toEqual(docs.map(({ from }) => from).sort());
  });

  it('hands over to a scan when its walk outgrows a token, and still lists each result once', async () => {
    const docs = range(2000).map((n) => edge(`doc:${n}`, 'parent', `folder:${n % 100}`));
    const grants = range(90).map((n) => edge('user:u', 'viewer', `folder:${n}`));
    const store = await sharingStore([...docs, ...grants], memoryTables(), 'acme', { mostWalkBytes: 6000 });
    const { pages, found } = await store.search('resource', DOCS);
    expect(found).toEqual(
      docs
        .filter((_, n) => n % 100 < 90)
        .map(({ from }) => from)
        .sort(),
    );
    expect(Math.max(...pages.map(({ token }) => token.length))).toBeLessThan(10_000);
  });

  it('hands over too when few of the entities that it passes are allowed', async () => {
    const store = new TestStore(memoryTables(), 'acme', { mostWalkBytes: 2000 });
    await store.publish(
      SHARING_POLICY.replace('effect: allow }', `effect: allow, when: "resource.id.endsWith('-99')" }`),
    );
    const inFolder = (n) => range(100).map((m) => edge(`doc:${n}-${m}`, 'parent', `folder:${n}`));
    await store.load(range(30).flatMap((n) => [edge('user:u', 'viewer', `folder:${n}`), ...inFolder(n)]));
    const { found, pages } = await store.search(
      'resource',
      { subject: 'user:u', action: 'read', object: 'doc:x' },
      { limit: 20 },
    );
    expect(found).toEqual(
      range(30)
        .map((n) => `doc:${n}-99`)
        .sort(),
    );
    expect(Math.max(...pages.map(({ token }) => token.length))).toBeLessThan(10_000);
  });

  it('gives a full page on a warm instance that had not seen the edges yet', async () => {
    const store = await sharingStore();
    const request = { subject: 'user:u', action: 'read', object: 'doc:x' };
    await store.searchPage('resource', request);
    await store.write({ add: range(500).map((n) => edge('user:u', 'viewer', `doc:${n}`)) });
    expect((await store.searchPage('resource', request, { limit: 1000 })).found).toHaveLength(500);
  });

  describe('on a store that gets a write before each read of its log', () => {
    const request = { subject: 'user:u', action: 'read', object: 'doc:x' };
    async function pageAmid(change, policy, edges, limits) {
      const loaded = new TestStore();
      await loaded.publish(policy);
      await loaded.load(edges);
      let now = Date.now();
      const log = intercepted(loaded.tables.log, async (_, __, proceed) => {
        await loaded.write({ add: [change(now)] }, newCall(1000, { ...systemClock, now: () => ++now }));
        return proceed();
      });
      const call = newCall(600_000, { ...systemClock, now: () => now });
      return new TestStore({ ...loaded.tables, log }).searchPage(
        'resource',
        request,
        { limit: 1000 },
        { limits, call },
      );
    }
    const shares = (count) => range(count).map((n) => edge('user:u', 'viewer', `doc:${n}`));

    it('goes no further when it has to run a page again', async () => {
      const never = SHARING_POLICY.replace('effect: allow }', `effect: allow, when: "resource.id == ''" }`);
      const change = (now) => edge('user:u', 'viewer', `doc:z${now}`);
      const { cost } = await pageAmid(change, never, shares(1000), { queries: 20, items: 200 });
      expect(cost.items).toBeLessThan(600);
    });

    it('does not run a page again for a condition on the time that still has its value', async () => {
      const policy = SHARING_POLICY.replace('effect: deny }', 'effect: deny, when: "now > timestamp(0)" }').replace(
        'system: deny',
        'system: allow',
      );
      const { found, cost } = await pageAmid(
        (now) => edge(`doc:z${now}`, 'parent', 'folder:f'),
        policy,
        shares(30),
        undefined,
      );
      expect([found.length >= 30, cost.rounds < 40]).toEqual([true, true]);
    });
  });

  it('decides one at a time the candidates that are too much to decide together', async () => {
    const groupsOf = (user) => range(30).map((n) => edge(user, 'member', `group:${user}-${n}`));
    const users = range(60).map((n) => `user:${n}`);
    const banned = range(200).map((n) => edge(`group:b${n}`, 'member', 'group:banned'));
    const store = await sharingStore([
      ...users.flatMap((user) => [edge(user, 'viewer', 'doc:x'), ...groupsOf(user)]),
      ...banned,
      edge('group:banned', 'blocked', 'doc:x'),
    ]);
    const options = { limits: { queries: 80, items: 10_000 }, instanceFor: () => store.cold() };
    const decider = new Decider(
      users.map((subject) => ({ subject, action: 'read', object: 'doc:x' })),
      options,
      'needed',
    );
    const together = await store
      .cold()
      .stores.reader.read('acme', {}, newCall(), (policy, graph) => decider.run(policy, graph));
    expect(together.value).toContainEqual(expect.objectContaining({ code: 'budget_exceeded' }));
    expect(
      (await store.search('subject', { subject: 'user:?', action: 'read', object: 'doc:x' }, options)).found,
    ).toEqual(users.sort());
  });

  it('gives what is certain, and then an error, when one candidate cannot be decided', async () => {
    const chain = range(300).map((n) => edge(`group:${n}`, 'member', `group:${n + 1}`));
    const blocked = [edge('user:u', 'member', 'group:0'), ...chain, edge('group:300', 'blocked', 'doc:z')];
    const policy = SHARING_POLICY.replace('member* ; viewer', 'viewer').replace(
      '{ system: deny }',
      '{ system: deny, objects: { "doc:a": allow } }',
    );
    const store = await sharingStore([...blocked, edge('user:u', 'viewer', 'doc:z')]);
    await store.publish(policy);
    const options = { limits: { queries: 40, items: 1000 } };
    const first = await store.cold().searchPage('resource', DOCS, { limit: 1 }, options);
    expect(first.found).toEqual(['doc:a']);
    await expect(store.search('resource', DOCS, { ...options, instanceFor: () => store.cold() })).rejects.toMatchObject(
      { code: 'budget_exceeded' },
    );
  });

  it('lists a whole type only when a stranger would be allowed, and then skips over wide entities', async () => {
    const loaded = await sharingStore([
      ...range(3000).map((n) => edge(`user:${n}`, 'viewer', 'doc:wide')),
      edge('user:u', 'viewer', 'doc:own'),
    ]);
    let scans = 0;
    const index = intercepted(loaded.tables.index, (_, { keys }, proceed) => {
      if (keys?.prefix === '') scans++;
      return proceed();
    });
    const store = new TestStore({ ...loaded.tables, index });
    expect([(await store.search('resource', DOCS)).found, scans]).toEqual([['doc:own'], 0]);
    await store.publish(SHARING_POLICY.replace('system: deny', 'system: allow'));
    const { pages, found } = await store.search('resource', DOCS, { limit: 10 });
    expect(found).toEqual(['doc:own', 'doc:wide']);
    expect(total(pages, 'items')).toBeLessThan(300);
  });
});
