import http from 'node:http';
import https from 'node:https';
import { text } from 'node:stream/consumers';
import { URL } from 'node:url';
import { type ErrorCode, SheafError } from '../../values/error.js';
import type { DriverOptions } from '../options.js';
import { DIGEST_HEADER, STREAM_EXPIRED } from './protocol.js';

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
    const response = await this.#request(path, JSON.stringify(message));
    const json = parsed(await text(response).catch(this.#noAnswer));
    if (response.statusCode === 200 && json?.baton !== undefined) return json;
    throw this.#failure(response, json);
  }

  /** A response whose body is a file, and has not been read yet. */
  async download(path: string, signal: AbortSignal | undefined): Promise<http.IncomingMessage> {
    const response = await this.#request(path, '{}', signal);
    if (response.statusCode === 200 && DIGEST_HEADER in response.headers) return response;
    const json = parsed(await text(response).catch(this.#noAnswer));
    if (json?.code !== 'NOT_FOUND') throw this.#failure(response, json);
    throw new SheafError(`${this.#base.href} has no ${path}: check the URL, or upgrade the server`, 'SQLITE_IOERR');
  }

  #request(path: string, body: string, signal?: AbortSignal): Promise<http.IncomingMessage> {
    const headers = { ...this.#headers, 'content-length': Buffer.byteLength(body) };
    return new Promise<http.IncomingMessage>((resolve, reject) => {
      const options = { method: 'POST', agent: this.#agent, headers, signal };
      this.#transport.request(new URL(path, this.#base), options, resolve).on('error', reject).end(body);
    }).catch(this.#noAnswer);
  }

  readonly #noAnswer = (cause: Error): never => {
    throw new SheafError(`no answer from ${this.#base.origin}: ${cause.message}`, 'SQLITE_IOERR', { cause });
  };

  #failure({ statusCode: status = 0 }: http.IncomingMessage, json: ReturnType<typeof parsed>): SheafError {
    if (status in CODES && typeof json?.message === 'string') return new Refusal(json.message, status, json.code);
    return new SheafError(
      `${this.#base.origin} did not answer as a Sheaf server does (HTTP ${status})`,
      'SQLITE_IOERR',
    );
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
