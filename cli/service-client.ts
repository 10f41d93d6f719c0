import { pathFor, type Route } from '../lib/api/routes.ts';
import { Refusal } from '../lib/model/refusal.ts';
import { STORE_NAME } from '../lib/model/store-name.ts';
import { printable, quote } from '../lib/model/text.ts';

export const DEFAULT_PORT = 8787;
const TIMEOUT_MS = 35_000;

type Query = Readonly<Record<string, string | number>>;

/** One store of the service that `PATHGATE_URL` and `PATHGATE_TOKEN` name. */
export class ServiceClient {
  readonly #url = (process.env.PATHGATE_URL || `http://127.0.0.1:${DEFAULT_PORT}`).replace(/\/+$/, '');
  readonly #store: string;

  constructor(store: string) {
    if (!STORE_NAME.test(store)) throw new Refusal('invalid_request', `${quote(store)} is not a store name`);
    if (!process.env.PATHGATE_TOKEN) throw new Refusal('unauthenticated', 'PATHGATE_TOKEN is not set');
    this.#store = store;
  }

  async json<Answer>(route: Route, query: Query = {}, body?: object): Promise<Answer> {
    return JSON.parse(await this.text(route, query, body)) as Answer;
  }

  async text(route: Route, query: Query = {}, body?: object): Promise<string> {
    const search = new URLSearchParams(
      Object.entries(query).map(([name, value]): [string, string] => [name, String(value)]),
    );
    let response: Response;
    let text: string;
    try {
      response = await fetch(`${this.#url}${pathFor(route, this.#store)}?${search}`, {
        method: route.method,
        headers: { authorization: `Bearer ${process.env.PATHGATE_TOKEN}`, 'content-type': 'application/json' },
        body: body && JSON.stringify(body),
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      text = await response.text();
    } catch (error) {
      throw new Refusal(
        'unavailable',
        `${printable(this.#url)} did not answer`,
        { hint: 'check PATHGATE_URL and PATHGATE_TOKEN' },
        error,
      );
    }
    if (!response.ok)
      throw new Refusal('unavailable', printable(`the service answered ${response.status}: ${messageIn(text)}`));
    return text;
  }
}

function messageIn(body: string): string {
  try {
    const { error, message } = JSON.parse(body) as { error?: { message: string }; message?: string };
    return error?.message ?? message ?? body;
  } catch {
    return body.slice(0, 200);
  }
}
