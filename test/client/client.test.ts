import { describe, expect, it } from 'vitest';
import { PathgateClient } from '../../lib/client/index.ts';
import { ADMIN_TOKEN, useService } from '../support/service.ts';
import { edge, range, SHARING_POLICY } from '../support/stores.ts';
import { uniqueName } from '../support/tables.ts';
import { answer, mockService, READ } from './mock-service.ts';

const service = useService();
const VIEWER = edge('user:ann', 'viewer', 'doc:plan');
const connect = (token = ADMIN_TOKEN) => new PathgateClient({ url: `${service.host.url}/`, token });

async function storeWith(add) {
  const store = connect().store(uniqueName());
  await store.publishPolicy(SHARING_POLICY, { ifVersion: 0 });
  await store.write({ add });
  return store;
}

describe('the client, on the local host', () => {
  it('decides, and finds the record of its decision', async () => {
    const store = await storeWith([VIEWER]);
    const { id, ...decision } = await store.decide({ ...READ, objectProperties: { size: 1 } }, { requestId: 'r1' });
    expect(decision).toEqual({ allowed: true, revision: 2 });
    expect(await store.audit({ id }).toArray()).toMatchObject([
      { ...READ, objectProperties: { size: 1 }, requestId: 'r1' },
    ]);
    expect(await store.checkAll([READ, { ...READ, subject: 'user:bob' }])).toEqual([true, false]);
    expect(await store.checkAll([])).toEqual([]);
    expect(await store.explain(READ)).toMatchObject({ decision: true, principals: ['Viewer'] });
  });

  it('keeps an item that failed apart from a denial', async () => {
    const store = await storeWith([VIEWER]);
    const requests = [READ, { ...READ, subject: 'user:*' }];
    expect(await store.decideAll(requests)).toMatchObject([
      { allowed: true },
      { allowed: false, error: { status: 400 } },
    ]);
    await expect(store.checkAll(requests)).rejects.toMatchObject({ code: 'invalid_request' });
  });

  it('pages through searches and listings, with odd ids', async () => {
    const docs = ['a b+c', 'x:y', '%41&to=1#', 'é😀', '../..'].map((id) => `doc:${id}`).sort();
    const store = await storeWith(docs.map((doc) => edge('user:ann', 'viewer', doc)));
    const sorted = async (listing) => (await listing.toArray()).sort();
    const pageSize = 2;
    expect(await sorted(store.objects({ subject: 'user:ann', action: 'read', type: 'doc' }, { pageSize }))).toEqual(
      docs,
    );
    expect(await sorted(store.entities({ type: 'doc', prefix: '' }, { pageSize }))).toEqual(docs);
    for (const to of docs) expect(await store.edges({ to }).toArray()).toEqual([edge('user:ann', 'viewer', to)]);
    expect(await store.subjects({ type: 'user', action: 'read', object: docs[0] }).page()).toMatchObject({
      items: ['user:ann'],
      everyone: false,
      revision: 2,
    });
    expect(await store.actions({ subject: 'user:ann', object: docs[1] }).toArray()).toEqual(['read']);
    expect(await store.changes(0, { pageSize: 1 }).toArray()).toMatchObject([{ kind: 'publish' }, { kind: 'write' }]);
    expect(await connect().stores({ pageSize: 1 }).toArray()).toContain(store.name);
  });

  it('writes under a guard', async () => {
    const store = await storeWith([VIEWER]);
    const leave = () => store.write({ remove: [VIEWER], if: READ });
    expect(await leave()).toEqual({ revision: 3 });
    await expect(leave()).rejects.toMatchObject({
      code: 'guard_denied',
      mayHaveCommitted: false,
      details: { revision: 3 },
    });
  });

  it('sees its own writes, however stale an answer it accepts', async () => {
    const store = await storeWith([VIEWER]);
    const consistency = { maxStaleMs: 3_600_000 };
    for (const round of range(4)) {
      expect(await store.check(READ, { consistency })).toBe(round % 2 === 0);
      await store.write({ [round % 2 === 0 ? 'remove' : 'add']: [VIEWER] });
    }
  });

  it('manages policies', async () => {
    const store = await storeWith([VIEWER]);
    const draft = `\ufeff${SHARING_POLICY.replace('read, effect: allow', 'read, effect: deny')}`;
    expect(await store.validatePolicy('version: 2')).toMatchObject({ valid: false });
    expect((await store.previewPolicy(draft, { requests: [READ] })).changes).toMatchObject([READ]);
    await expect(store.publishPolicy(draft, { ifVersion: 0 })).rejects.toMatchObject({ code: 'version_mismatch' });
    expect(await store.publishPolicy(draft, { ifVersion: 1 })).toMatchObject({ version: 2 });
    expect(await store.rollBackPolicy(1)).toMatchObject({ version: 3 });
    expect(await store.policy(2)).toEqual({ text: draft, version: 2 });
    expect(await store.policyVersions({ pageSize: 2 }).toArray()).toHaveLength(3);
    expect(await store.state()).toMatchObject({ revision: 4, policyVersion: 3 });
  });

  it('fails for a wrong token or store', async () => {
    await expect(connect('wrong').store('absent').check(READ)).rejects.toMatchObject({ code: 'unauthenticated' });
    await expect(connect().store('absent').check(READ)).rejects.toMatchObject({ code: 'not_found' });
  });
});

describe('the revision of its latest write', () => {
  it('is added only to a request that asks for less than the default', async () => {
    const { store, requests } = await mockService([
      answer({ revision: 9 }),
      answer({ revision: 5 }),
      answer({ decision: true }),
    ]);
    await store.write({});
    await store.write({});
    for (const consistency of [undefined, {}, { atLeast: 3 }, { atLeast: 12 }])
      await store.check(READ, { consistency });
    await store.check({ ...READ, context: { consistency: { maxStaleMs: 50 } } });
    expect(requests.slice(2).map(({ body }) => JSON.parse(body).context?.consistency)).toEqual([
      undefined,
      {},
      { atLeast: 9 },
      { atLeast: 12 },
      { atLeast: 9, maxStaleMs: 50 },
    ]);
  });
});
