import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { isIPv4 } from 'node:net';
import { Database, SheafError } from '../core/index.js';
import type { Fields } from './fields.js';
import { HttpError } from './http-error.js';
import type { Limits } from './limits.js';
import { ServedDatabase } from './served-database.js';

/** Decides who gets in, and to which database. */
export interface Gate {
  /** The database that a request may use. It throws an `HttpError` if there is none. */
  admit(headers: IncomingHttpHeaders): ServedDatabase;
  logIn?(credentials: Fields): Promise<object>;
  /** Closes the streams that are not busy. */
  drain(): void;
  /** No request is under way by then. */
  close(): Promise<void>;
}

export function isLoopback(host: string): boolean {
  return /^(localhost|::1|\[::1\])$/i.test(host) || (isIPv4(host) && host.startsWith('127.'));
}

export function bearerToken({ authorization = '' }: IncomingHttpHeaders): string {
  return /^bearer +(\S+)$/i.exec(authorization)?.[1] ?? '';
}

export function unauthorized(message = 'the token is missing, wrong or expired'): HttpError {
  return new HttpError(401, 'SQLITE_AUTH', message, { 'www-authenticate': 'Bearer' });
}

export function digestOf(token: string): Buffer {
  return createHash('sha256').update(token).digest();
}

/**
 * A browser names the page in `Origin` whenever it posts. A page whose own name has been pointed at this machine counts
 * as the same origin, but its name is then in `Host`.
 */
function refuseWebPages({ origin, host = '' }: IncomingHttpHeaders): void {
  if (origin === undefined && isLoopback(host.replace(/:\d+$/, ''))) return;
  throw new HttpError(
    403,
    'SQLITE_AUTH',
    'a server with no token answers only programs that call it by a loopback address',
  );
}

/** One database, for those who have its token, or with no token for this machine's programs. */
export class SingleGate implements Gate {
  readonly #served: ServedDatabase;
  readonly #owned: Database | undefined;
  readonly #digest: Buffer | undefined;

  constructor(source: string | Database, token: string | undefined, limits: Limits) {
    if (token !== undefined && !/^[!-~]+$/.test(token))
      throw new SheafError('the token must be printable ASCII, with no spaces, and not empty', 'SQLITE_MISUSE');
    const database = typeof source === 'string' ? new Database(source) : source;
    this.#owned = database === source ? undefined : database;
    this.#served = new ServedDatabase(database, limits);
    this.#digest = token === undefined ? undefined : digestOf(token);
  }

  admit(headers: IncomingHttpHeaders): ServedDatabase {
    if (this.#digest === undefined) refuseWebPages(headers);
    else if (!timingSafeEqual(this.#digest, digestOf(bearerToken(headers)))) throw unauthorized();
    return this.#served;
  }

  drain(): void {
    this.#served.drain();
  }

  async close(): Promise<void> {
    await this.#served.close();
    this.#owned?.close();
  }
}
