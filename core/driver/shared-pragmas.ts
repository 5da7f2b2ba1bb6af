/**
 * Makes a pool's many connections look like one, as far as pragmas go.
 *
 * A pragma changes only the connection that runs it, and the pool's next statement may get another. So each connection
 * reads a pragma before and after SQL that may set it. When a statement of the driver ends, or a borrowed connection is
 * closed, the values that changed become the pool's. A connection that is taken from the pool catches up with those
 * values before its first statement.
 *
 *     driver.query('PRAGMA foreign_keys = OFF')   connection 1 reads 1, runs it, reads 0. The pool now has foreign_keys = 0
 *     driver.query('DELETE FROM a')               connection 1 again
 *     driver.query('DELETE FROM b')               connection 2 runs PRAGMA foreign_keys = 0, and then the DELETE
 *
 * Reading the value back, and not copying the statement, keeps SQLite's rules: a pragma that failed, or that does nothing
 * inside a transaction, changes nothing for the pool either.
 */
import { nextTurn } from '../values/real-time.js';
import { andFinally, andThen } from './awaitable.js';
import type { Awaitable, BackendConnection } from './backend.js';
import { isOnlyPragmas, pragmasSetBy } from './pragma-text.js';

/** Each pragma's value as SQL, by its name. */
type PragmaValues = ReadonlyMap<string, string>;

const NONE: PragmaValues = new Map();

/** The pragmas that have been set through a pool. */
export class SharedPragmas {
  /** Replaced on each change, so that a connection can tell by identity whether it is up to date. */
  values = NONE;
  /** Settles once the pragmas that are running now have had their effect on `values`. */
  pending: Promise<unknown> | undefined;

  /** Holds back the statements that are issued from now on, until the returned function is called. */
  announce(): () => void {
    let finish = (): void => {};
    const finished = new Promise<void>((resolve) => {
      finish = resolve;
    });
    const pending = Promise.all([this.pending, finished]).then(() => {
      if (this.pending === pending) this.pending = undefined;
    });
    this.pending = pending;
    return finish;
  }
}

/** One connection's pragmas. Its methods that reach the back end are for use inside a call of that connection. */
export class ConnectionPragmas {
  readonly #backend: BackendConnection;
  readonly #shared: SharedPragmas;
  /** The pool's values that it has, or `undefined` if a holder has changed some since. */
  #applied: PragmaValues | undefined = NONE;
  /** What each pragma was before any holder set it. */
  readonly #defaults = new Map<string, string>();
  /** What the present holder has set, and what it found there. */
  readonly #changes = new Map<string, { readonly before: string; readonly after: string }>();
  #isNewlyTaken = false;
  /** Whether the present holder sets pragmas for the whole pool. */
  #isShared = false;
  #finishAnnounced: (() => void) | undefined;

  constructor(backend: BackendConnection, shared: SharedPragmas) {
    this.#backend = backend;
    this.#shared = shared;
  }

  /** It has a new holder. What the last holder did not publish is undone before the next statement. */
  reset(isShared: boolean): void {
    this.#isShared = isShared;
    this.#isNewlyTaken = true;
    if (this.#changes.size > 0) this.#changes.clear();
  }

  /** Whether the present holder keeps the connection, or a pragma of it, from others. */
  get isPrivate(): boolean {
    return !this.#isShared || this.#changes.size > 0;
  }

  /** Whether a statement may run at once, with no pragma to wait for or to catch up with. */
  isReady(): boolean {
    if (this.#shared.pending === undefined && this.#applied === this.#shared.values) this.#isNewlyTaken = false;
    return !this.#isNewlyTaken;
  }

  /** Runs a call with the pool's pragmas in force. `sql` is the call's text, if that may set a pragma. */
  around<T>(call: () => Awaitable<T>, sql: string | undefined): Awaitable<T> {
    const earlier = this.#shared.pending;
    if (sql === undefined) return this.#isNewlyTaken ? andThen(this.#catchUp(earlier), call) : call();
    const names = pragmasSetBy(sql);
    if (names.length === 0) return this.around(call, undefined);
    // A longer script may wait for the write lock, and must not hold up the statements of the lock's owner.
    const finish = this.#isShared && isOnlyPragmas(sql) ? this.#announce() : undefined;
    const run = async (): Promise<T> => {
      if (this.#isNewlyTaken) await this.#catchUp(earlier);
      return this.#recording(names, call);
    };
    // A tool that borrowed the connection for this one statement has closed it by the next turn of the event loop.
    return run().finally(() => finish && void nextTurn().then(finish));
  }

  #announce(): () => void {
    this.#finishAnnounced?.();
    this.#finishAnnounced = this.#shared.announce();
    return this.#finishAnnounced;
  }

  #catchUp(earlier: Promise<unknown> | undefined): Awaitable<void> {
    if (earlier !== undefined) return earlier.then(() => this.#catchUp(undefined));
    const { values } = this.#shared;
    if (this.#applied === values) {
      this.#isNewlyTaken = false;
      return;
    }
    const backend = this.#backend;
    const wanted = new Map([...this.#defaults, ...values]);
    const script = [...wanted].map(([name, value]) => `PRAGMA ${name} = ${value};`).join(' ');
    return andThen(backend.setPragmas ? backend.setPragmas(script) : backend.exec(script, {}), () => {
      this.#applied = values;
      this.#isNewlyTaken = false;
    });
  }

  async #recording<T>(names: readonly string[], call: () => Awaitable<T>): Promise<T> {
    const found = await this.#read(names);
    // Also after an error, since a script may have set a pragma before it failed.
    return andFinally(call, async () => {
      for (const [name, after] of await this.#read(names)) {
        const before = this.#changes.get(name)?.before ?? found.get(name) ?? after;
        if (after === before) this.#changes.delete(name);
        else this.#record(name, before, after);
      }
    });
  }

  #record(name: string, before: string, after: string): void {
    this.#changes.set(name, { before, after });
    if (!this.#defaults.has(name)) this.#defaults.set(name, before);
    this.#applied = undefined;
  }

  async #read(names: readonly string[]): Promise<PragmaValues> {
    const values = new Map<string, string>();
    for (const name of names) {
      const { rows } = await this.#backend.prepare(`PRAGMA ${name}`).query([], { rowMode: 'array' });
      if (Array.isArray(rows[0])) values.set(name, String(rows[0][0]));
    }
    return values;
  }

  /** Makes what the holder has set the pool's, unless the holder has the connection to itself. */
  publish(): void {
    if (this.#isShared && this.#changes.size > 0) {
      const values = new Map(this.#shared.values);
      for (const [name, { after }] of this.#changes) values.set(name, after);
      this.#shared.values = values;
      this.#changes.clear();
    }
    this.#finishAnnounced?.();
    this.#finishAnnounced = undefined;
  }
}
