import { createHash, createHmac } from 'node:crypto';
import { SignatureV4 } from '@smithy/signature-v4';
import { describe, expect, it } from 'vitest';
import { answer, hangUp, mockService, READ } from './mock-service.ts';

const ANYTHING = answer({ decision: true, revision: 1, edges: [] });
const KEYS = { accessKeyId: 'MADEUP', secretAccessKey: 'made/up+key' };
const REGION = 'eu-west-1';

class Sha256 {
  constructor(secret) {
    this.hash = secret ? createHmac('sha256', secret) : createHash('sha256');
  }
  update = (data) => this.hash.update(data);
  digest = async () => this.hash.digest();
}

/** What the AWS SDK's signer makes of a request as it arrived, given the headers that it says were signed. */
async function expectedAuthorization({ method, url, headers, body }, credentials) {
  const [path, search] = url.split('?');
  const query = Object.fromEntries(search?.split('&').map((pair) => pair.split('=').map(decodeURIComponent)) ?? []);
  const names = /SignedHeaders=([^,]+)/.exec(headers.authorization)[1].split(';');
  const signingDate = new Date(headers['x-amz-date'].replace(/(....)(..)(..T..)(..)/, '$1-$2-$3:$4:'));
  const signer = new SignatureV4({
    service: 'execute-api',
    region: REGION,
    credentials,
    sha256: Sha256,
    applyChecksum: false,
  });
  const signedHeaders = Object.fromEntries(['host', ...names].map((name) => [name, headers[name]]));
  return (await signer.sign({ method, path, query, headers: signedHeaders, body }, { signingDate })).headers
    .authorization;
}

describe('SigV4', () => {
  it.each([KEYS, { ...KEYS, sessionToken: 'made/up+session==' }])(
    "agrees with the AWS SDK's signer (%#)",
    async (keys) => {
      const { store, requests } = await mockService([ANYTHING], {
        sigv4: { region: REGION, credentials: async () => keys },
      });
      const ids = ['a b+c', "!'()*~", '%41&x=y#z?', 'é/../😀', '"<\\>`{|}^'];
      for (const id of ids) await store.edges({ to: `doc:${id}`, from: `user:${id}` }, { pageSize: 5 }).page('a-_b');
      await store.check({ ...READ, subject: 'user:é😀' }, { requestId: ' two  spaces ' });
      await store.publishPolicy('\ufeffversion: 1\r\n', { ifVersion: 3 });
      await store.validatePolicy('').catch(() => {});
      expect(requests).toHaveLength(ids.length + 3);
      for (const request of requests) {
        expect(request.url).toMatch(/^\/iam\/stores\/acme\//);
        expect(request.headers['x-amz-security-token']).toBe(keys.sessionToken);
        expect(request.headers.authorization).toBe(await expectedAuthorization(request, keys));
      }
      const received = requests.slice(0, ids.length).map(({ url }) => new URLSearchParams(url.split('?')[1]).get('to'));
      expect(received).toEqual(ids.map((id) => `doc:${id}`));
    },
  );
});

describe('a token', () => {
  it('is asked for at each attempt', async () => {
    const tokens = ['first', 'second'];
    const { store, requests } = await mockService([hangUp, ANYTHING], { token: async () => tokens.shift() });
    await store.check(READ);
    expect(requests.map(({ headers }) => headers.authorization)).toEqual(['Bearer first', 'Bearer second']);
  });

  it('that cannot be a header is refused without being quoted', async () => {
    const { store } = await mockService([ANYTHING], { token: 'hunter2\n' });
    const error = await store.write({}).catch((thrown) => thrown);
    expect(error).toMatchObject({ code: 'unauthenticated', mayHaveCommitted: false, cause: undefined });
    expect(error.message).not.toContain('hunter2');
  });

  it("provider's failure is passed on, and its silence times out", async () => {
    const failure = new Error('signed out');
    const failing = await mockService([ANYTHING], { token: () => Promise.reject(failure) });
    await expect(failing.store.check(READ)).rejects.toBe(failure);
    const silent = await mockService([ANYTHING], { token: () => new Promise(() => {}), timeoutMs: 5, retries: 0 });
    await expect(silent.store.check(READ)).rejects.toMatchObject({ code: 'timeout' });
    expect([...failing.requests, ...silent.requests]).toEqual([]);
  });
});
