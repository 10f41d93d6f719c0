import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { describe, expect, it, vi } from 'vitest';
import { Review } from '../../console/access/review.ts';
import { reviewCsv } from '../../console/access/review-csv.ts';
import { soughtType } from '../../console/access/search.ts';
import { Listing } from '../../lib/client/listing.ts';
import { Engine, PathgateError } from '../../lib/in-memory/index.ts';
import { requireValidPolicy } from '../../lib/policy-file/check-policy.ts';
import { edge, range } from '../support/stores.ts';
import { EDGES, POLICY } from './office.ts';

const READERS = { sought: 'subject', type: 'user', request: { subject: '', action: 'read', object: 'doc:plan' } };
const until = (isSo) => vi.waitUntil(isSo, { timeout: 60_000, interval: 5 });

async function reviewed(store, search = READERS) {
  const review = new Review(store, search, () => {});
  await until(() => review.pager.isWhole && (review.isTraced || review.traceError));
  return review;
}
const rowsOf = (review) => parse(reviewCsv(review).replace('sep=,\n', ''), { bom: true, columns: true });
const withExplain = (engine, explain) => ({ subjects: (...given) => engine.subjects(...given), explain });

describe("a review's file", () => {
  it.each(['=1+1', '+1', '-1', '@SUM(A1)', ' =1', '＝1', 'a;=1'])(
    'starts no formula with the name %j',
    async (name) => {
      const text = JSON.stringify(name);
      const policy = POLICY.replaceAll('Viewer', text).replace('read', text);
      const engine = new Engine({ policy, edges: [edge(`user:${name}`, 'viewer', 'doc:plan')] });
      const review = await reviewed(engine, { ...READERS, request: { ...READERS.request, action: name } });
      const asText = name.startsWith('a') ? name : `'${name}`;
      expect(rowsOf(review)).toMatchObject([{ subject: `user:${name}`, action: asText, principal: asText }]);
      // Where a spreadsheet splits at semicolons, only this line keeps the rest of a cell from being a formula.
      expect(reviewCsv(review).startsWith('sep=,\n')).toBe(name.includes(';'));
    },
  );

  it('has every principal that allows, a default, and the context that it holds for', async () => {
    const policy = POLICY.replace('action: comment', 'action: read').replace(
      'system: deny',
      'system: deny, subjects: { "user:root": allow }',
    );
    const engine = new Engine({ policy, edges: [...EDGES, edge('user:erin', 'viewer', 'doc:plan')] });
    const rows = rowsOf(await reviewed(engine, { ...READERS, request: { ...READERS.request, context: { mfa: 1 } } }));
    expect(rows.slice(-2)).toMatchObject([
      {
        principal: 'Viewer | Helper',
        route: 'user:erin -viewer-> doc:plan | user:erin -peer-> user:bob -viewer-> doc:plan',
        context: '{"mfa":1}',
      },
      { subject: 'user:root', principal: '', note: 'Allowed by the subject default.' },
    ]);
  });
});

it.each([
  ['social', 'subject', { action: 'view', object: 'user:a' }, 'user'],
  ['sessions', 'subject', { action: 'post', object: 'ledger:a' }, 'session'],
  ['sessions', 'object', { subject: 'session:a', action: 'activate' }, 'role'],
  ['code-hosting', 'object', { subject: 'user:a', action: 'approve' }, 'pull'],
  ['issue-tracker', 'object', { subject: 'user:a', action: 'browse' }, 'project'],
])('seeks a type that %s can allow, as the %s of %j', (example, sought, asked, type) => {
  const { policy } = requireValidPolicy(readFileSync(`examples/${example}/policy.yaml`, 'utf8'));
  expect(soughtType(sought, { subject: '', object: '', ...asked }, policy)).toBe(type);
});

describe('a review', () => {
  it('gives no route for a principal whose own first rule denies', async () => {
    const policy = POLICY.replace('authorizations:', 'authorizations:\n  strategy: first-match').replace(
      '- { principal: Helper, action: comment',
      '- { principal: Helper, action: read, effect: deny }\n    - { principal: Helper, action: read',
    );
    const engine = new Engine({ policy, edges: [...EDGES, edge('user:erin', 'viewer', 'doc:plan')] });
    const review = await reviewed(engine, { ...READERS, request: { ...READERS.request, context: { mfa: 1 } } });
    expect(rowsOf(review).at(-1)).toMatchObject({ subject: 'user:erin', principal: 'Viewer' });
  });

  it('drops whoever lost access after being listed, and knows that the store changed', async () => {
    const engine = new Engine({ policy: POLICY, edges: EDGES });
    const review = await reviewed(
      withExplain(engine, async (request) => {
        await engine.write({ removeEntities: ['user:alice'] });
        return engine.explain(request);
      }),
    );
    expect(rowsOf(review).map(({ subject }) => subject)).toEqual(['user:bob']);
    expect(review.revisions[0]).toBeLessThan(review.revisions[1]);
  });

  it('stops at an error that may pass and goes on when asked, but gets past one that will not', async () => {
    const engine = new Engine({ policy: POLICY, edges: EDGES });
    let isDown = true;
    const review = await reviewed(
      withExplain(engine, async (request) => {
        if (request.subject === 'user:bob') throw new PathgateError('budget_exceeded', 'too wide');
        if (isDown) throw new PathgateError('network', 'down');
        return engine.explain(request);
      }),
    );
    expect(review.isTraced).toBe(false);
    isDown = false;
    review.retrace();
    await until(() => review.isTraced);
    expect(rowsOf(review)).toMatchObject([{ principal: 'Viewer' }, { note: expect.stringContaining('Too wide') }]);
  });

  it('asks before it lists or traces without end', async () => {
    const page = async (token = '0') => ({
      items: range(1000).map((n) => `user:${token}-${n}`),
      next: token === '24' ? undefined : String(Number(token) + 1),
      revision: 1,
    });
    const explain = vi.fn(async () => ({ decision: false }));
    const review = new Review({ subjects: () => new Listing(page), explain }, READERS, () => {});
    await until(() => !review.isListing);
    expect([review.entities.length, review.pager.isWhole]).toEqual([20_000, false]);
    await review.list();
    review.lookAt(review.entities.slice(0, 50));
    await until(() => review.grounds.size === 50);
    expect([review.entities.length, review.pager.isWhole, explain.mock.calls.length]).toEqual([25_000, true, 50]);
  });

  it('goes on tracing all, once more have been listed', async () => {
    const page = async (token) => {
      if (token && isDown) throw new PathgateError('network', 'down');
      return {
        items: token ? range(5000).map((n) => `user:${n}`) : ['user:a'],
        next: token ? undefined : 'n',
        revision: 1,
      };
    };
    let isDown = true;
    const store = { subjects: () => new Listing(page), explain: async () => ({ decision: false }) };
    const review = new Review(store, READERS, () => {});
    await until(() => !review.isListing);
    review.traceAll();
    await until(() => review.isTraced);
    isDown = false;
    await review.list();
    await until(() => review.isTraced);
    expect(review.grounds.size).toBe(5001);
  });
});
