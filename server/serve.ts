import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { isIPv6 } from 'node:net';
import { finished } from 'node:stream/promises';
import { type Database, SheafError } from '../core/index.js';
import { type Gate, isLoopback, SingleGate } from './gate.js';
import { HttpError } from './http-error.js';
import { type Limits, limitsFor } from './limits.js';
import { answer } from './routes.js';
import { checkUnknownOptions } from './unknown-options.js';
import { UsersGate } from './users/users-gate.js';

/** Longer than clients and proxies keep an idle socket, so that it is they who close it. */
const KEEP_ALIVE_MILLISECONDS = 75_000;

/** How long an interrupted request has to say so, before its socket is cut. */
const LAST_WORD_MILLISECONDS = 1000;

export interface ServeOptions {
  /** A file's path, `':memory:'`, or a `Database` that stays yours to close. */
  readonly database?: string | Database;
  /** In place of `database`: a folder of users, each of whom logs in to a database of their own. */
  readonly users?: string;
  /** What every request to `database` must present. */
  readonly token?: string;
  /** The default is 127.0.0.1. Any but a loopback address needs `token` or `users`. */
  readonly host?: string;
  /** The default, 0, picks a free one. */
  readonly port?: number;
  /** A certificate chain and its key, as PEM. */
  readonly tls?: { readonly cert: string | Buffer; readonly key: string | Buffer };
  readonly limits?: Partial<Limits>;
  /** Hears of the server's own faults, of which a client learns only that there was one. The default prints them. */
  readonly onError?: (error: unknown) => void;
}

const SERVE_OPTIONS: readonly (keyof ServeOptions)[] = [
  'database',
  'users',
  'token',
  'host',
  'port',
  'tls',
  'limits',
  'onError',
];

export interface Server extends AsyncDisposable {
  readonly url: string;
  /** Stops listening, rolls back the idle transactions, lets the requests under way finish, and closes the databases. */
  close(): Promise<void>;
}

/**
 * Serves a database over HTTP, to Sheaf's driver and to libSQL's clients.
 *
 * @example
 * const server = await serve({ database: 'app.sheaf', port: 8080, token: process.env.SHEAF_TOKEN });
 * const driver = createDriver(server.url, { token: process.env.SHEAF_TOKEN });
 */
export async function serve(options: ServeOptions): Promise<Server> {
  checkUnknownOptions(options, SERVE_OPTIONS);
  const { host = '127.0.0.1', port = 0, tls, token, users } = options;
  if (!isLoopback(host) && token === undefined && users === undefined) {
    const message = `anyone could use the database at ${JSON.stringify(host)}: set a token (SHEAF_TOKEN) or serve users`;
    throw new SheafError(message, 'SQLITE_AUTH');
  }
  const limits = limitsFor(options.limits);
  const listener = tls === undefined ? http.createServer() : https.createServer(tls);
  const server = new HttpServer(listener, gateFor(options, limits), limits, options.onError ?? console.error);
  try {
    await server.listen(host, port);
    return server;
  } catch (error) {
    await server.close();
    throw error;
  }
}

function gateFor({ database, users, token }: ServeOptions, limits: Limits): Gate {
  if (database !== undefined && users === undefined) return new SingleGate(database, token, limits);
  if (users !== undefined && database === undefined && token === undefined) return new UsersGate(users, limits);
  throw new SheafError('a server needs either a database, with or without a token, or users', 'SQLITE_MISUSE');
}

class HttpServer implements Server {
  url = '';
  readonly #listener: http.Server;
  readonly #gate: Gate;
  readonly #limits: Limits;
  readonly #onError: (error: unknown) => void;
  /** The requests under way: what stops each, and its end. */
  readonly #requests = new Map<AbortController, Promise<unknown>>();
  #closing: Promise<void> | undefined;

  constructor(listener: http.Server, gate: Gate, limits: Limits, onError: (error: unknown) => void) {
    this.#listener = listener;
    this.#gate = gate;
    this.#limits = limits;
    this.#onError = onError;
    listener.keepAliveTimeout = KEEP_ALIVE_MILLISECONDS;
    listener.on('request', (request, response) => {
      const controller = new AbortController();
      response.on('close', () => response.writableFinished || controller.abort());
      const end = Promise.allSettled([this.#respond(request, response, controller.signal), finished(response)]);
      this.#requests.set(
        controller,
        end.then(() => this.#requests.delete(controller)),
      );
    });
  }

  async listen(host: string, port: number): Promise<void> {
    const listener = this.#listener;
    await once(listener.listen(port, host), 'listening');
    listener.on('error', this.#onError);
    const address = listener.address();
    const scheme = listener instanceof https.Server ? 'https' : 'http';
    this.url = `${scheme}://${isIPv6(host) ? `[${host}]` : host}:${typeof address === 'object' ? address?.port : port}`;
  }

  async #respond(request: http.IncomingMessage, response: http.ServerResponse, signal: AbortSignal): Promise<void> {
    const send = (status: number, body: string, headers: http.OutgoingHttpHeaders = {}): void => {
      if (this.#closing !== undefined) response.setHeader('connection', 'close');
      const content = { 'content-type': 'application/json', 'content-length': Buffer.byteLength(body) };
      response.writeHead(status, { ...content, 'x-content-type-options': 'nosniff', ...headers }).end(body);
    };
    try {
      if (this.#closing !== undefined) throw new HttpError(503, 'CLOSING', 'the server is closing');
      const reply = await answer(request, this.#gate, this.#limits, signal);
      if (typeof reply === 'string') send(200, reply);
      else await reply(response);
    } catch (error) {
      const { status, code, message, headers } =
        error instanceof HttpError ? error : new HttpError(500, 'INTERNAL', 'the server failed: see its log');
      if (!response.headersSent) send(status, JSON.stringify({ message, code }), headers);
      if (status === 500) this.#onError(error);
    }
  }

  close(): Promise<void> {
    this.#closing ??= this.#drain();
    return this.#closing;
  }

  async #drain(): Promise<void> {
    const { drainTimeout } = this.#limits;
    const listener = this.#listener;
    listener.close();
    this.#gate.drain();
    let timer = setTimeout(() => {
      for (const controller of this.#requests.keys()) controller.abort();
      timer = setTimeout(() => listener.closeAllConnections(), LAST_WORD_MILLISECONDS);
    }, drainTimeout);
    await Promise.all(this.#requests.values());
    clearTimeout(timer);
    listener.closeAllConnections();
    await this.#gate.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
