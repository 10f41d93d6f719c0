import { describe, expect, it } from 'vitest';
import { ChangeSearch } from '../../console/changes/change-search.ts';
import { fateOf, idleRemovals } from '../../console/changes/edge-fate.ts';
import { edgeSieve, settled } from '../../console/changes/edge-trace.ts';
import { presentEdge } from '../../console/changes/present-edge.ts';
import { bulkRemovals } from '../../console/changes/write-parts.ts';
import { PathgateClient } from '../../lib/client/index.ts';
import { Listing } from '../../lib/client/listing.ts';
import { ADMIN_TOKEN, stopClockAt, useService } from '../support/service.ts';
import { edge, range } from '../support/stores.ts';

const policyWith = (relations) => `version: 1
types: [user, doc]
relations:
  peer: { between: [user -> user], symmetric: true }
  follows: { between: [user -> user] }
${Object.entries(relations)
  .map(([name, more]) => `  ${name}: { between: [user -> doc, "user:* -> doc"]${more} }`)
  .join('\n')}
principals: { rules: [{ principal: Peer, path: peer }] }
authorizations: { rules: [{ principal: Peer, action: greet, effect: allow }] }
defaults: { system: deny }
`;
const POLICY = policyWith({ reader: '' });
const READER = edge('user:ann', 'reader', 'doc:plan');
const VIEWER = { ...READER, relation: 'viewer' };
const { signal } = new AbortController();

describe("an edge's history", () => {
  const service = useService({ tokens: { writer: { sub: 'writer', scope: 'pathgate/write' } } });
  const clientOf = (store, token = ADMIN_TOKEN) =>
    new PathgateClient({ url: service.host.url, token }).store(store.name);

  /** Each step is a policy's text or a write, which gets its key as its note. */
  async function storeAfter(steps) {
    const store = await service.store([], POLICY);
    for (const [note, step] of Object.entries(steps)) {
      const answer = await (typeof step === 'string' ? store.publish(step) : store.write({ ...step, note }));
      expect(answer.status, JSON.stringify(answer.body)).toBe(200);
    }
    return store;
  }

  async function historyOf(store, asked, token?) {
    const client = clientOf(store, token);
    const present = await presentEdge(client, asked, signal);
    const feed = client.changes({ order: 'newest', entity: asked.from, neighbour: asked.to }, { pageSize: 2 });
    const search = new ChangeSearch(feed, edgeSieve(client, present, signal), () => {});
    await search.run();
    expect([search.error, search.isWhole]).toEqual([undefined, true]);
    const events = settled(search.found);
    const idle = idleRemovals(events, true);
    const told = events.map(({ change, isDoubtful }) =>
      change.kind === 'publish'
        ? change.renamed.map(({ from, to }) => `${from}>${to}`).join()
        : `${change.note}${idle.has(change.revision) ? ' (idle)' : ''}${isDoubtful ? '?' : ''}`,
    );
    return { present, events, told, fate: fateOf(events, true) };
  }

  it.each([
    ['by name', { remove: [READER] }],
    ['in bulk from its start', { removeWhere: [{ relation: 'reader', from: 'user:ann' }] }],
    ['in bulk from its end', { removeWhere: [{ relation: 'reader', to: 'doc:plan' }] }],
    ['with its start', { removeEntities: ['user:ann'] }],
    ['with its end', { removeEntities: ['doc:plan'] }],
  ])('blames the first removal %s, and none that found nothing', async (_, removal) => {
    const store = await storeAfter({ early: removal, add: { add: [READER] }, first: removal, again: removal });
    const { told, fate } = await historyOf(store, READER, 'writer');
    expect(told).toEqual(['again (idle)', 'first', 'add', 'early (idle)']);
    expect(fate).toMatchObject({ kind: 'removed', removed: { note: 'first' }, added: { note: 'add' } });
  });

  it('keeps a wildcard edge apart, and an edge that a write removes and adds', async () => {
    const everyone = edge('user:*', 'reader', 'doc:plan');
    const store = await storeAfter({
      both: { add: [READER, everyone] },
      wild: { removeWhere: [{ relation: 'reader', from: 'user:*' }] },
      moved: { removeWhere: [{ relation: 'reader', to: 'doc:plan' }], add: [READER, everyone] },
    });
    expect(await historyOf(store, READER)).toMatchObject({
      told: ['moved', 'both'],
      present: { edge: { note: 'moved' }, wildcard: everyone },
    });
    expect((await historyOf(store, everyone)).told).toEqual(['moved', 'wild', 'both']);
    expect((await historyOf(store, { ...READER, from: 'user:bob' })).fate.kind).toBe('never-added');
  });

  it('says that an edge expired, though it was removed afterwards', async () => {
    const expires = new Date(Date.now() + 3_600_000).toISOString();
    const store = await storeAfter({ add: { add: [{ ...READER, expires }] } });
    stopClockAt(Date.parse(expires));
    await store.write({ remove: [READER], note: 'late' });
    expect(await historyOf(store, READER)).toMatchObject({
      told: ['late (idle)', 'add'],
      fate: { kind: 'expired', expires },
    });
  });

  it('follows renames, and does not mix in a relation that took the old name', async () => {
    const store = await storeAfter({
      old: { add: [READER] },
      rename: policyWith({ viewer: ', formerly: reader' }),
      reuse: policyWith({ viewer: '', reader: '' }),
      other: { add: [READER] },
      gone: { remove: [VIEWER] },
      again: policyWith({ seer: ', formerly: viewer', reader: '' }),
    });
    const seer = await historyOf(store, { ...READER, relation: 'seer' }, 'writer');
    expect(seer.told).toEqual(['viewer>seer', 'gone', 'reader>viewer', 'old']);
    const reader = await historyOf(store, READER, 'writer');
    expect(reader.told).toEqual(['other', 'reader>viewer']);
    expect(reader.events[1].otherRelation).toBe('seer');
  });

  it('takes a former name for the present one, and follows a rename that was undone', async () => {
    const store = await storeAfter({ old: { add: [READER] }, rename: policyWith({ viewer: ', formerly: reader' }) });
    expect(await historyOf(store, READER)).toMatchObject({
      present: { asked: VIEWER },
      told: ['reader>viewer', 'old'],
    });
    await clientOf(store).rollBackPolicy(1);
    expect((await historyOf(store, READER)).told).toEqual(['viewer>reader', 'reader>viewer', 'old']);
  });

  it('finds a symmetric edge from either end, and doubts it only where the policy may not be read', async () => {
    const [inOrder, reversed] = [edge('user:ann', 'peer', 'user:bob'), edge('user:bob', 'peer', 'user:ann')];
    const store = await storeAfter({ add: { add: [reversed] } });
    expect((await historyOf(store, reversed, 'writer')).told).toEqual(['add']);
    await store.write({ removeWhere: [{ relation: 'peer', from: 'user:ann' }], note: 'bulk' });
    expect((await historyOf(store, inOrder, 'writer')).told).toEqual(['bulk', 'add']);
    const { told, events } = await historyOf(store, reversed);
    expect(told).toEqual(['bulk', 'add']);
    expect(bulkRemovals(events[0].change.removeWhere)).toEqual([
      { relation: 'peer', entity: 'user:ann', side: 'from or to' },
    ]);
    expect(await historyOf(store, reversed, 'writer')).toMatchObject({
      told: ['bulk', 'add?'],
      fate: { isDoubtful: true },
    });
  });

  it.each([ADMIN_TOKEN, 'writer'])('keeps the two directions of any other relation apart, for %s', async (token) => {
    const [there, back] = [edge('user:ann', 'follows', 'user:bob'), edge('user:bob', 'follows', 'user:ann')];
    const store = await storeAfter({ there: { add: [there] }, both: { add: [there, back] } });
    expect((await historyOf(store, back, token)).told).toEqual(['both']);
    await store.write({ remove: [there], note: 'other' });
    await store.write({ removeEntities: ['user:bob'], note: 'left' });
    expect((await historyOf(store, back, token)).told).toEqual(['left', 'both']);
  });

  it('is read from a feed that has only what may bear on its two ends, and that says how far it has looked', async () => {
    const [forth, back] = [edge('user:ann', 'follows', 'user:bob'), edge('user:bob', 'follows', 'user:ann')];
    const store = await storeAfter({
      a: { add: [READER, forth, back, edge('user:bob', 'follows', 'user:cy')] },
      b: { removeWhere: ['user:bob', 'user:cy'].map((to) => ({ relation: 'follows', to })) },
      c: `${POLICY}# Nothing is renamed.\n`,
      d: policyWith({ viewer: ', formerly: reader' }),
      e: { removeEntities: ['user:cy', 'user:ann'] },
    });
    const asked = { entity: 'user:ann', neighbour: 'user:bob' };
    expect(await store.all('/changes', 'changes', asked)).toMatchObject([
      { add: [forth, back] },
      { removeWhere: [{ to: 'user:bob' }] },
      { renamed: [{ from: 'reader', to: 'viewer' }] },
      { removeEntities: ['user:ann'] },
    ]);
    const { body } = await store.get('/changes', { ...asked, order: 'newest', limit: 2 });
    expect(body.reached).toEqual({ revision: body.changes[1].revision, at: body.changes[1].at });
    expect((await store.get('/changes', { entity: 'user:ann', order: 'newest', token: body.next })).status).toBe(400);
    expect((await store.get('/changes', { neighbour: 'user:bob' })).body.error.at).toBe('neighbour');
  });
});

describe('a search of the feed', () => {
  const PAGES = 100;
  const feedOf = (onPage = (_index) => {}) =>
    new Listing(async (token = '0') => {
      const index = Number(token);
      onPage(index);
      const reached = { revision: PAGES - index };
      return { items: [reached], reached, next: index + 1 < PAGES ? String(index + 1) : undefined };
    });
  const only = (revisions) => (changes) =>
    changes.map(({ revision }) => revision).filter((one) => revisions.includes(one));

  it('pauses in a long log, says how far it got, and goes on to the end', async () => {
    const search = new ChangeSearch(feedOf(), only([1]), () => {});
    await search.run();
    expect(search).toMatchObject({ found: [], isWhole: false, isSearching: false, reached: { revision: 81 } });
    await search.more();
    expect(search).toMatchObject({ found: [1], isWhole: true });
  });

  it('loses and repeats nothing when a page fails, or it is stopped and started at once', async () => {
    const trouble = new Map([
      [3, () => expect.fail('no answer')],
      [7, () => queueMicrotask(() => [search.stop(), search.more()])],
    ]);
    const onPage = (index) => {
      const act = trouble.get(index);
      trouble.delete(index);
      act?.();
    };
    const search = new ChangeSearch(feedOf(onPage), only(range(PAGES + 1)), () => {});
    await search.run();
    expect(search).toMatchObject({ found: [100, 99, 98], isWhole: false, error: expect.any(Error) });
    await search.more();
    expect(search.found).toEqual(range(25).map((index) => PAGES - index));
  });
});
