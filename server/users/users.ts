/**
 * A folder of users:
 *
 *     accounts/data.sheaf          names, emails, password hashes, and digests of tokens
 *     databases/<id>/data.sheaf    a user's own database
 *
 * An id is random, so that no name is ever part of a path, and a name that is used again gets nothing of its past.
 */
import { randomBytes, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, realpathSync, rmSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { Database, SheafError } from '../../core/index.js';
import { digestOf } from '../gate.js';
import { emptyDatabase } from './empty-database.js';
import { hashPassword, isPasswordOf } from './passwords.js';

const SCHEMA = `
  CREATE TABLE IF NOT EXISTS users (
    id TEXT PRIMARY KEY,
    name TEXT NOT NULL COLLATE UNICODE UNIQUE,
    email TEXT COLLATE UNICODE UNIQUE,
    password TEXT NOT NULL,
    created TIMESTAMP NOT NULL,
    archived BOOLEAN NOT NULL DEFAULT FALSE
  ) STRICT;
  CREATE TABLE IF NOT EXISTS tokens (
    digest BLOB PRIMARY KEY,
    user TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    expires TIMESTAMP NOT NULL
  ) STRICT, WITHOUT ROWID;
  CREATE INDEX IF NOT EXISTS tokens_by_user ON tokens (user);`;

const TOKEN_LIFETIME = 24 * 60 * 60_000;

/** Control characters, and those that reorder or hide text, could make one name pass for another in a list. */
const NAME = /^(?!\s)[^\p{C}]{1,128}(?<!\s)$/u;
const EMAIL = /^[^\p{C}\s@]{1,64}@[^\p{C}\s@]{1,255}$/u;

export interface NewUser {
  readonly name: string;
  readonly email?: string;
  readonly password: string;
}

export interface User {
  readonly name: string;
  readonly email: string | null;
  readonly created: Date;
  readonly archived: boolean;
  /** The path of their database. */
  readonly database: string;
}

export interface Login {
  readonly token: string;
  readonly expires: Date;
}

interface Row extends Omit<User, 'database'> {
  readonly id: string;
  readonly password: string;
}

/**
 * The users in a folder. A server that is running on it sees each change at its next request.
 *
 * @example
 * using users = new Users('people');
 * await users.add({ name: 'ada', email: 'ada@example.com', password });
 */
export class Users implements Disposable {
  readonly #folder: string;
  readonly #accounts: Database;

  /** Unless `mustExist` is set, it creates the folder if need be. */
  constructor(folder: string, { mustExist = false }: { readonly mustExist?: boolean } = {}) {
    this.#folder = resolve(folder);
    const path = join(this.#folder, 'accounts', 'data.sheaf');
    if (mustExist && !existsSync(path)) throw new SheafError(`there are no users in ${folder}`, 'SQLITE_CANTOPEN');
    this.#accounts = createPrivately(path);
    try {
      this.#accounts.exec(SCHEMA);
    } catch (error) {
      this.#accounts.close();
      throw error;
    }
  }

  /** Adds a user with an empty database. No two users have the same name or email, whatever their case. */
  async add({ name, email, password }: NewUser): Promise<User> {
    if (typeof name !== 'string' || !NAME.test(name))
      throw new SheafError(
        'a name must have from 1 to 128 visible characters, with no space at either end',
        'SQLITE_MISUSE',
      );
    if (email !== undefined && !EMAIL.test(email))
      throw new SheafError(`${JSON.stringify(email)} is not an email address`, 'SQLITE_MISUSE');
    const hash = await hashPassword(password);
    const row = {
      id: randomUUID(),
      name: name.normalize(),
      email: email?.normalize(),
      password: hash,
      created: new Date(),
    };
    try {
      this.#atomically(() => {
        this.#accounts.prepare('INSERT INTO users VALUES ?').run(row);
        createPrivately(this.#pathOf(row.id)).close();
      });
    } catch (error) {
      if (!(error instanceof SheafError && error.code === 'SQLITE_CONSTRAINT_UNIQUE')) throw error;
      const { code, columns } = error;
      const taken = columns?.includes('email') ? `the email ${email}` : `the name ${name}`;
      throw new SheafError(`another user has ${taken}`, code, { columns });
    }
    return this.#describe(this.#require(name));
  }

  /** In the order of their names. */
  list(): User[] {
    const rows = this.#accounts.prepare<Row>('SELECT * FROM users ORDER BY name').all();
    return rows.map((row) => this.#describe(row));
  }

  /** Revokes their tokens too. */
  async changePassword(name: string, password: string): Promise<void> {
    this.#revokeAndSet(name, 'password', await hashPassword(password));
  }

  /** Revokes their tokens and stops them logging in. Their name, email and database are kept. */
  archive(name: string): void {
    this.#revokeAndSet(name, 'archived', true);
  }

  /** Lets an archived user log in again. */
  restore(name: string): void {
    this.#accounts.prepare('UPDATE users SET archived = FALSE WHERE id = ?').run(this.#require(name).id);
  }

  /**
   * Copies the latest commit of their database to a file, as `Database.backup` does, while they go on using it.
   *
   * @example
   * await users.export('ada', 'ada.sheaf');
   */
  async export(name: string, file: string): Promise<void> {
    const path = this.#pathOf(this.#require(name).id);
    if (typeof file === 'string' && this.#holds(file))
      throw new SheafError(`${file} is among the users' own files: name one outside them`, 'SQLITE_MISUSE');
    const database = new Database(path, { readonly: true });
    try {
      await database.backup(file);
    } finally {
      database.close();
    }
  }

  /**
   * Drops all that is in their database, in one transaction, which waits for one that they have open. Their account and
   * their tokens stay.
   *
   * @example
   * await users.empty('ada');
   */
  async empty(name: string): Promise<void> {
    await emptyDatabase(this.#pathOf(this.#require(name).id));
  }

  /** Deletes the user, their tokens and their database. */
  remove(name: string): void {
    const { id } = this.#require(name);
    // In this order a failure leaves a user who is locked out and can be removed again, and never data with no owner.
    this.archive(name);
    rmSync(dirname(this.#pathOf(id)), { recursive: true, force: true });
    this.#accounts.prepare('DELETE FROM users WHERE id = ?').run(id);
  }

  /** A new token, or `undefined` if the name or the password is wrong. By default it lasts a day. */
  async logIn(name: string, password: string, lifetime: number = TOKEN_LIFETIME): Promise<Login | undefined> {
    const hash = this.#find(name)?.password;
    if (!(await isPasswordOf(hash, password))) return undefined;
    return this.#atomically(() => {
      // The password may have been changed while it was being checked.
      const user = this.#find(name);
      if (user === undefined || user.password !== hash || user.archived) return undefined;
      const login = { token: randomBytes(32).toString('base64url'), expires: new Date(Date.now() + lifetime) };
      this.#accounts.prepare('DELETE FROM tokens WHERE user = ? AND expires <= ?').run(user.id, new Date());
      this.#accounts.prepare('INSERT INTO tokens VALUES (?, ?, ?)').run(digestOf(login.token), user.id, login.expires);
      return login;
    });
  }

  /** Whose token it is, if it is still good. */
  authenticate(token: string): User | undefined {
    const sql = 'SELECT users.* FROM tokens JOIN users ON id = user WHERE digest = ? AND expires > ?';
    const row = this.#accounts.prepare<Row>(sql).get(digestOf(token), new Date());
    return row && this.#describe(row);
  }

  /** Finds a user by name, whatever its case. */
  get(name: string): User | undefined {
    const row = this.#find(name);
    return row && this.#describe(row);
  }

  close(): void {
    this.#accounts.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #atomically<Result>(work: () => Result): Result {
    return this.#accounts.transaction(work).immediate();
  }

  #revokeAndSet(name: string, column: 'password' | 'archived', value: unknown): void {
    this.#atomically(() => {
      const { id } = this.#require(name);
      this.#accounts.prepare(`UPDATE users SET ${column} = ? WHERE id = ?`).run(value, id);
      this.#accounts.prepare('DELETE FROM tokens WHERE user = ?').run(id);
    });
  }

  #find(name: string): Row | undefined {
    return this.#accounts.prepare<Row>('SELECT * FROM users WHERE name = ?').get(String(name).normalize());
  }

  #require(name: string): Row {
    const row = this.#find(name);
    if (row === undefined) throw new SheafError(`no such user: ${name}`);
    return row;
  }

  #pathOf(id: string): string {
    return join(this.#folder, 'databases', id, 'data.sheaf');
  }

  /** Whether writing there could replace the accounts, or somebody's database. */
  #holds(file: string): boolean {
    const existing = [file, dirname(file)].find((path) => existsSync(path));
    if (existing === undefined) return false;
    const [first] = relative(realpathSync(this.#folder), realpathSync(existing)).split(sep);
    return first === 'accounts' || first === 'databases';
  }

  #describe({ id, name, email, created, archived }: Row): User {
    return { name, email, created, archived, database: this.#pathOf(id) };
  }
}

/** Opens a database in folders that only their owner can enter. */
function createPrivately(path: string): Database {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  return new Database(path);
}
