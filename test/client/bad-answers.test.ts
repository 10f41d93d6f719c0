import { describe, expect, it } from 'vitest';
import { PathgateClient, PathgateError } from '../../lib/client/index.ts';
import { answer, mockService, READ } from './mock-service.ts';

const ONCE = { token: 'secret', retries: 0 };
const ALLOW = { decision: true };
const cutShort = (response) => {
  response.writeHead(200, { 'pathgate-revision': '7', 'content-length': 100 });
  response.write(JSON.stringify(ALLOW), () => response.destroy());
};

describe('the client never takes for a decision', () => {
  it.each([
    ['an empty body', answer(''), 'invalid_response'],
    ['a page of HTML', answer('<html>true</html>'), 'invalid_response'],
    ['a bare true', answer('true'), 'invalid_response'],
    ['a list', answer([ALLOW]), 'invalid_response'],
    ['the text "false"', answer({ decision: 'false' }), 'invalid_response'],
    ['the number 1', answer({ decision: 1 }), 'invalid_response'],
    ['an allow without a revision', answer(ALLOW, 200, {}), 'invalid_response'],
    ['an allow with another status', answer(ALLOW, 202), 'invalid_response'],
    ['an allow beside an error', answer({ ...ALLOW, context: { error: { status: 422 } } }), 'undecidable'],
    ['an allow in a 500', answer(ALLOW, 500), 'internal'],
    ['an allow that is cut short', cutShort, 'network'],
    ["the gateway's refusal", answer({ message: 'Forbidden' }, 403), 'forbidden'],
    ["a proxy's error page", answer('<html>', 502), 'unavailable'],
  ])('%s', async (_, given, code) => {
    const { store } = await mockService([given], ONCE);
    const error = await store.check(READ).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(PathgateError);
    expect(error.code).toBe(code);
  });

  it.each([301, 302, 307, 308])('what a %i redirects to', async (status) => {
    const elsewhere = await mockService([answer(ALLOW)]);
    const { store } = await mockService([answer(ALLOW, status, { location: elsewhere.url })]);
    await expect(store.check(READ)).rejects.toMatchObject({ code: 'invalid_response', status });
    expect(elsewhere.requests).toEqual([]);
  });

  it.each([
    ['too few', { evaluations: [ALLOW] }],
    ['too many', { evaluations: [ALLOW, ALLOW, ALLOW] }],
    ['a gap', { evaluations: [ALLOW, null] }],
    ['a single decision', ALLOW],
  ])('a batch with %s', async (_, body) => {
    const { store } = await mockService([answer(body)]);
    await expect(store.decideAll([READ, READ])).rejects.toMatchObject({ code: 'invalid_response' });
  });
});

describe('the client refuses a malformed answer to', () => {
  const page = { next_token: '' };
  it.each([
    ['explain', (store) => store.explain(READ), { decision: 'no', decidedBy: {} }],
    ['a search without its token', (store) => store.actions(READ).toArray(), { results: [] }],
    ['a search with a blank result', (store) => store.actions(READ).toArray(), { results: [{}], page }],
    ['a write', (store) => store.write({}), { revision: null }],
    ['a listing without a list', (store) => store.edges().toArray(), { edges: 'none' }],
    ['a listing with a null token', (store) => store.edges().toArray(), { edges: [], next: null }],
    ['a listing that stays on one page', (store) => store.edges().toArray(), { edges: [{}], next: 'same' }],
    ['a validation', (store) => store.validatePolicy(''), { valid: 'false' }],
    ['a policy', (store) => store.policy(), '<html>'],
  ])('%s', async (_, call, body) => {
    const { store } = await mockService([answer(body)]);
    await expect(call(store)).rejects.toMatchObject({ code: 'invalid_response' });
  });
});

describe('a search', () => {
  const page = (ids, next_token) => answer({ results: ids.map((id) => ({ type: 'doc', id })), page: { next_token } });
  const search = { subject: 'user:ann', action: 'read', type: 'doc' };

  it('goes on past short and empty pages, and fetches only what is used', async () => {
    const { store, requests } = await mockService([page([], 'a'), page(['1'], 'b'), page([], 'c'), page(['2:3'], '')]);
    const found = store.objects(search)[Symbol.asyncIterator]();
    expect([(await found.next()).value, requests.length]).toEqual(['doc:1', 2]);
    expect([(await found.next()).value, (await found.next()).done]).toEqual(['doc:2:3', true]);
    expect(requests.map(({ body }) => JSON.parse(body).page.token)).toEqual([undefined, 'a', 'b', 'c']);
  });

  it('fails, rather than ends, when a later page fails', async () => {
    const { store } = await mockService([page(['1'], 'a'), answer('"too wide"', 422)]);
    await expect(store.objects(search).toArray()).rejects.toMatchObject({ code: 'undecidable', message: 'too wide' });
  });
});

describe('the client sends nothing for', () => {
  it.each([
    ['an entity without a type', (store) => store.check({ ...READ, subject: 'ann' })],
    ['a search with no type', (store) => store.objects(READ).toArray()],
    ['an entity as the type of a search', (store) => store.subjects({ ...READ, type: 'group:staff' }).toArray()],
    ['a missing entity', (store) => store.check({ ...READ, subject: undefined })],
    ['a number that JSON lacks', (store) => store.check({ ...READ, context: { amount: Infinity } })],
    ['a set, which JSON would empty', (store) => store.check({ ...READ, context: { flags: new Set(['banned']) } })],
    ['a value that was not awaited', (store) => store.check({ ...READ, subjectProperties: Promise.resolve({}) })],
    ['an invalid date', (store) => store.write({ add: [{ expires: new Date('') }] })],
    ['a blank filter, which would list everything', (store) => store.edges({ from: '' }).toArray()],
    ['half a character', (store) => store.publishPolicy('\ud800')],
  ])('%s', async (_, call) => {
    const { store, requests } = await mockService([answer(ALLOW)]);
    await expect(call(store)).rejects.toMatchObject({ code: 'invalid_request', mayHaveCommitted: false });
    expect(requests).toEqual([]);
  });

  it('bad options', () => {
    const url = 'http://127.0.0.1';
    for (const bad of [undefined, '127.0.0.1', `${url}?a`, 'http://me:hunter2@127.0.0.1']) {
      expect(() => new PathgateClient({ url: bad, token: 't' })).toThrow(/^the URL must be [a-z ,]+$/);
    }
    expect(() => new PathgateClient({ url })).toThrow('either');
    expect(() => new PathgateClient({ url, token: 't' }).store('../other')).toThrow('not a store name');
  });
});
