import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { PathgateClient } from '../../lib/client/index.ts';

export const READ = { subject: 'user:ann', action: 'read', object: 'doc:plan' };

/** An answer with the service's revision header, unless other headers are given. */
export const answer =
  (body, status = 200, headers = { 'pathgate-revision': '7' }) =>
  (response) =>
    response.writeHead(status, headers).end(typeof body === 'string' ? body : JSON.stringify(body));
export const refusal = (status, code) => answer({ error: { code, message: code } }, status, {});
export const hangUp = (response) => response.destroy();
export const silence = () => {};

/** A server on loopback that gives these answers in turn, and then the last for ever. */
export async function mockService(answers, options = { token: 'secret' }) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    requests.push({ method, url, headers, body: String(await buffer(request)) });
    answers[Math.min(requests.length, answers.length) - 1](response);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const close = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  onTestFinished(close);
  const url = `http://127.0.0.1:${server.address().port}`;
  return { url, requests, close, store: new PathgateClient({ url, ...options }).store('acme') };
}
