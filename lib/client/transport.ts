import { pathFor, type Route } from '../api/routes.ts';
import { authorize, type Credentials, routePrefixFor } from './credentials.ts';
import { errorInAnswer, hasCode, PathgateError } from './errors.ts';
import { type Reply, toJson } from './json.ts';

export interface CallOptions {
  /** Ends the call, retries included, with the signal's reason. */
  readonly signal?: AbortSignal;
  /** For each attempt. Default: 35 seconds, which is longer than the gateway waits. */
  readonly timeoutMs?: number;
  /** How often to try again where that is safe. Default: 3. */
  readonly retries?: number;
}

export type ClientOptions = Credentials &
  Omit<CallOptions, 'signal'> & {
    /** Such as the construct's `url`. */
    readonly url: string;
    readonly fetch?: typeof fetch;
  };

export interface Exchange {
  readonly route: Route;
  readonly store?: string;
  readonly query?: Readonly<Record<string, string | number | undefined>>;
  readonly headers?: Readonly<Record<string, string>>;
  /** Text is sent as it is, and anything else as JSON. */
  readonly body?: string | object;
  /** `repeatable` commits to the same effect if sent twice. `once` is sent again only if it surely did nothing. */
  readonly commits?: 'repeatable' | 'once';
}

const DEFAULTS = { timeoutMs: 35_000, retries: 3 };
const FIRST_WAIT_MS = 100;
const LONGEST_WAIT_MS = 5000;
/** Text keeps its byte-order mark, so that a policy comes back as it was written. */
const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });

/** Sends requests, and tries again where that may help and can do no harm. */
export class Transport {
  readonly #options: ClientOptions;
  readonly #base: string;

  constructor(options: ClientOptions) {
    if (!/^https?:\/\/[^?#]+$/i.test(options.url) || !URL.canParse(options.url)) {
      throw new PathgateError('invalid_request', `${JSON.stringify(options.url)} is not an http or https URL`);
    }
    if ((options.token === undefined) === (options.sigv4 === undefined)) {
      throw new PathgateError('unauthenticated', 'give either "token" or "sigv4"');
    }
    this.#options = options;
    this.#base = options.url.replace(/\/+$/, '') + routePrefixFor(options);
  }

  /** `read` takes the answer out of a successful reply, and throws if it is not there. */
  async send<Answer>(exchange: Exchange, read: (reply: Reply) => Answer, options: CallOptions = {}): Promise<Answer> {
    const { signal } = options;
    const timeoutMs = options.timeoutMs ?? this.#options.timeoutMs ?? DEFAULTS.timeoutMs;
    const retries = options.retries ?? this.#options.retries ?? DEFAULTS.retries;
    let mayHaveCommitted = false;
    for (let attempt = 0; ; attempt++) {
      let askedWaitMs = 0;
      try {
        const { status, ...reply } = await this.#attempt(exchange, timeoutMs, signal);
        if (status === 200) return read(reply);
        askedWaitMs = Number(reply.headers.get('retry-after')) * 1000 || 0;
        throw errorInAnswer(status, reply.text);
      } catch (error) {
        if (!(error instanceof PathgateError)) throw error;
        mayHaveCommitted ||= exchange.commits !== undefined && !surelyDidNothing(error);
        const isSafe = !(mayHaveCommitted && exchange.commits === 'once');
        if (!(attempt < retries && isSafe && isPassing(error))) {
          throw mayHaveCommitted
            ? new PathgateError(error.code, error.message, { ...error, mayHaveCommitted, cause: error })
            : error;
        }
      }
      const backoffMs = Math.min(LONGEST_WAIT_MS, FIRST_WAIT_MS * 2 ** attempt);
      await wait(Math.min(LONGEST_WAIT_MS, askedWaitMs) + backoffMs * Math.random(), signal);
    }
  }

  async #attempt(
    { route, store = '', query = {}, headers, body }: Exchange,
    timeoutMs: number,
    signal: AbortSignal | undefined,
  ): Promise<Reply & { readonly status: number }> {
    signal?.throwIfAborted();
    const request = {
      url: this.#base + pathFor(route, store) + queryString(query),
      method: route.method,
      headers: {
        ...headers,
        ...(body !== undefined && { 'content-type': `application/${typeof body === 'string' ? 'yaml' : 'json'}` }),
      },
      body: typeof body === 'object' ? toJson(body) : body,
    };
    const timeout = AbortSignal.timeout(timeoutMs);
    const stop = signal ? AbortSignal.any([signal, timeout]) : timeout;
    // A provider that fails has its own error to tell, but one that hangs must not outlast the timeout.
    const authorized = await Promise.race([authorize(this.#options, request), whenAborted(stop)]);
    try {
      stop.throwIfAborted();
      const send = this.#options.fetch ?? fetch;
      const { method, body } = request;
      // A redirect could hand the question, and the answering of it, to anyone.
      const response = await send(request.url, { method, body, headers: authorized, signal: stop, redirect: 'manual' });
      return { status: response.status, headers: response.headers, text: utf8.decode(await response.arrayBuffer()) };
    } catch (cause) {
      signal?.throwIfAborted();
      const { origin } = new URL(request.url);
      if (timeout.aborted)
        throw new PathgateError('timeout', `${origin} did not answer within ${timeoutMs} ms`, { cause });
      throw new PathgateError('network', `${origin} could not be reached`, { cause });
    }
  }
}

function isPassing(error: PathgateError): boolean {
  return [429, 502, 503, 504].includes(error.status ?? 0) || hasCode(error, 'network', 'timeout');
}

function surelyDidNothing(error: PathgateError): boolean {
  const { status = 0 } = error;
  return (
    (status >= 400 && status < 500) || ['check_incomplete', 'unauthenticated', 'invalid_request'].includes(error.code)
  );
}

/** With `%20` for a space, which a signature and the gateway agree on. */
function queryString(query: NonNullable<Exchange['query']>): string {
  const pairs = Object.entries(query).flatMap(([name, value]) => {
    if (value === undefined) return [];
    // The API reads a blank filter as none, which would list everything.
    if (value === '' || !String(value).isWellFormed())
      throw new PathgateError('invalid_request', `"${name}" is empty or is not valid Unicode`);
    return `${name}=${encodeURIComponent(value)}`;
  });
  return pairs.length > 0 ? `?${pairs.join('&')}` : '';
}

function whenAborted(signal: AbortSignal): Promise<undefined> {
  return new Promise((resolve) => signal.addEventListener('abort', () => resolve(undefined), { once: true }));
}

function wait(ms: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', end);
      resolve();
    };
    const timer = setTimeout(end, ms);
    signal?.addEventListener('abort', end);
  });
}
