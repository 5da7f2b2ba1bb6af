import type { IncomingHttpHeaders } from 'node:http';
import { Database } from '../../core/index.js';
import type { Fields } from '../fields.js';
import { bearerToken, digestOf, type Gate, unauthorized } from '../gate.js';
import { HttpError } from '../http-error.js';
import type { Limits } from '../limits.js';
import { ServedDatabase } from '../served-database.js';
import { Throttle } from './throttle.js';
import { type Login, Users } from './users.js';

/** Each check of a password takes a core for a good part of a second. */
const MAX_PENDING_LOGINS = 16;

interface OpenDatabase {
  readonly database: Database;
  readonly served: ServedDatabase;
  readonly timer: NodeJS.Timeout;
}

function tooManyAttempts(milliseconds: number): HttpError {
  const seconds = String(Math.ceil(milliseconds / 1000));
  const message = `too many attempts to log in: try again in ${seconds} s`;
  return new HttpError(429, 'TOO_MANY_ATTEMPTS', message, { 'retry-after': seconds });
}

/** Lets each user into their own database, which is open only while it is in use. */
export class UsersGate implements Gate {
  readonly #users: Users;
  readonly #limits: Limits;
  readonly #throttle = new Throttle();
  /** By path. */
  readonly #open = new Map<string, OpenDatabase>();
  #pendingLogins = 0;

  constructor(folder: string, limits: Limits) {
    this.#users = new Users(folder);
    this.#limits = limits;
  }

  admit(headers: IncomingHttpHeaders): ServedDatabase {
    const user = this.#users.authenticate(bearerToken(headers));
    if (user === undefined) throw unauthorized();
    const { served, timer } = this.#open.get(user.database) ?? this.#openDatabase(user.database);
    timer.refresh();
    return served;
  }

  #openDatabase(path: string): OpenDatabase {
    const database = new Database(path, { fileMustExist: true });
    const served = new ServedDatabase(database, this.#limits);
    const timer = setTimeout(() => {
      if (served.isIdle) void this.#closeDatabase(path, open);
      else timer.refresh();
    }, this.#limits.idleTimeout);
    const open = { database, served, timer };
    this.#open.set(path, open);
    return open;
  }

  async #closeDatabase(path: string, { database, served, timer }: OpenDatabase): Promise<void> {
    clearTimeout(timer);
    this.#open.delete(path);
    await served.close();
    database.close();
  }

  async logIn(credentials: Fields): Promise<Login> {
    const [name, password] = [credentials.required('name', 'string'), credentials.required('password', 'string')];
    if (this.#pendingLogins >= MAX_PENDING_LOGINS) throw tooManyAttempts(1000);
    const key = throttleKey(this.#users.get(name)?.name ?? name);
    const wait = this.#throttle.attempt(key);
    if (wait > 0) throw tooManyAttempts(wait);
    this.#pendingLogins++;
    const login = await this.#users.logIn(name, password).finally(() => this.#pendingLogins--);
    if (login === undefined) throw unauthorized('the name or the password is wrong');
    this.#throttle.succeed(key);
    return login;
  }

  drain(): void {
    for (const { served } of this.#open.values()) served.drain();
  }

  async close(): Promise<void> {
    await Promise.all([...this.#open].map(([path, open]) => this.#closeDatabase(path, open)));
    this.#users.close();
  }
}

/** Every spelling of a name has one key, whether or not there is such a user, and a long name a short one. */
function throttleKey(name: string): string {
  return digestOf(name.normalize().toLowerCase().toUpperCase()).toString('base64');
}
