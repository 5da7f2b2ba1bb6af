import http from 'node:http';
import https from 'node:https';
import { text } from 'node:stream/consumers';
import { URL } from 'node:url';
import { type ErrorCode, SheafError } from '../../values/error.js';
import type { DriverOptions } from '../options.js';
import { STREAM_EXPIRED } from './protocol.js';

/** Shorter than the server's own, so that a request is never sent on a socket that the server is closing. */
const IDLE_SOCKET_MILLISECONDS = 30_000;

const CODES: Readonly<Record<number, ErrorCode>> = {
  400: 'SQLITE_MISUSE',
  401: 'SQLITE_AUTH',
  403: 'SQLITE_AUTH',
  413: 'SQLITE_TOOBIG',
  429: 'SQLITE_BUSY',
  503: 'SQLITE_BUSY',
};

/** The server turned a request away, and ran none of it. */
export class Refusal extends SheafError {
  readonly #isExpiry: boolean;

  constructor(message: string, status: number, code: unknown) {
    super(message, code === STREAM_EXPIRED ? 'SQLITE_ABORT' : CODES[status]);
    this.#isExpiry = code === STREAM_EXPIRED;
  }

  get isExpiry(): boolean {
    return this.#isExpiry;
  }
}

/** A server's address, and the sockets that a driver keeps open to it. */
export class Endpoint {
  readonly #base: URL;
  readonly #transport: typeof http | typeof https;
  readonly #agent: http.Agent;
  readonly #headers: http.OutgoingHttpHeaders;

  constructor(url: URL, { token, ca }: DriverOptions) {
    this.#base = new URL(url.origin + url.pathname.replace(/\/?$/, '/'));
    this.#transport = url.protocol === 'https:' ? https : http;
    this.#agent = new this.#transport.Agent({ keepAlive: true, timeout: IDLE_SOCKET_MILLISECONDS, ca });
    this.#headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) };
  }

  /** After any error but a `Refusal`, nobody knows whether the request ran. */
  async post<Answer>(path: string, message: object): Promise<Answer> {
    const [status, body] = await this.#exchange(path, JSON.stringify(message)).catch((cause: Error) => {
      throw new SheafError(`no answer from ${this.#base.origin}: ${cause.message}`, 'SQLITE_IOERR', { cause });
    });
    const json = parsed(body);
    if (status === 200 && json?.baton !== undefined) return json;
    if (status in CODES && typeof json?.message === 'string') throw new Refusal(json.message, status, json.code);
    throw new SheafError(`${this.#base.origin} did not answer as a Sheaf server does (HTTP ${status})`, 'SQLITE_IOERR');
  }

  async #exchange(path: string, body: string): Promise<[status: number, body: string]> {
    const headers = { ...this.#headers, 'content-length': Buffer.byteLength(body) };
    const response = await new Promise<http.IncomingMessage>((resolve, reject) => {
      const options = { method: 'POST', agent: this.#agent, headers };
      this.#transport.request(new URL(path, this.#base), options, resolve).on('error', reject).end(body);
    });
    return [response.statusCode ?? 0, await text(response)];
  }

  close(): void {
    this.#agent.destroy();
  }
}

function parsed(body: string): ReturnType<typeof JSON.parse> {
  try {
    return JSON.parse(body);
  } catch {
    return undefined;
  }
}
