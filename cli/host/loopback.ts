import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import type { RequestListener, Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { REQUEST_TIMEOUTS } from '../../functions/runtime.ts';

const LOOPBACK = '127.0.0.1';

/** Listens on the loopback address only, and gives the server's URL. */
export async function listen(server: Server, port = 0): Promise<string> {
  await once(server.listen(port, LOOPBACK), 'listening');
  return `http://${LOOPBACK}:${(server.address() as AddressInfo).port}`;
}

export function close(server: Server): Promise<void> {
  return new Promise((resolve) => {
    server.close(() => resolve());
    server.closeAllConnections();
  });
}

/** All that an SDK client needs, so that it looks nowhere else for a region, an endpoint or credentials. */
export interface ClientConfig {
  readonly endpoint: string;
  readonly region: string;
  readonly credentials: { readonly accessKeyId: string; readonly secretAccessKey: string };
  readonly requestHandler: typeof REQUEST_TIMEOUTS;
  readonly defaultsMode: 'legacy';
  readonly useFipsEndpoint: false;
  readonly useDualstackEndpoint: false;
}

/** A local stand-in for an AWS service. */
export interface StandIn {
  readonly clientConfig: ClientConfig;
  /** From now on every call fails at once, which ends whatever work is still going on. */
  refuseCalls(): void;
  close(): Promise<void>;
}

/** Serves only callers with a made-up access key. Otherwise any local process or web page could go around the API. */
export async function serveStandIn(server: Server, answer: RequestListener): Promise<StandIn> {
  const accessKeyId = `LOCAL${randomBytes(16).toString('hex')}`;
  let refusing = false;
  server.keepAliveTimeout = 0;
  server.on('request', (request, response) => {
    if (!refusing && request.headers.authorization?.includes(`Credential=${accessKeyId}/`)) answer(request, response);
    else
      response
        .writeHead(400, { 'content-type': 'application/x-amz-json-1.0' })
        .end('{"__type":"AccessDeniedException"}');
  });
  return {
    clientConfig: {
      endpoint: await listen(server),
      region: 'local',
      credentials: { accessKeyId, secretAccessKey: 'local' },
      requestHandler: REQUEST_TIMEOUTS,
      defaultsMode: 'legacy',
      useFipsEndpoint: false,
      useDualstackEndpoint: false,
    },
    refuseCalls: () => {
      refusing = true;
    },
    close: () => close(server),
  };
}
