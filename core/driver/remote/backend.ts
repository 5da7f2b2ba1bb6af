import { URL } from 'node:url';
import type { BackupOptions, BackupProgress } from '../../database/database.js';
import { SheafError } from '../../values/error.js';
import type { AbortOptions, Params, QueryOptions, TransactionOptions } from '../api.js';
import type { Backend, BackendConnection, BackendStatement } from '../backend.js';
import { BACK_UP, OPERATE, type Operation, type Operator } from '../documents/operator.js';
import type { DriverOptions } from '../options.js';
import type { Endpoint } from './endpoint.js';
import type { RemoteStream } from './stream.js';

/** A database behind `sheaf serve`. The first statement loads the rest of this folder, and Node's HTTP with it. */
export class RemoteBackend implements Backend {
  readonly #url: URL;
  readonly #options: DriverOptions;
  #endpoint: Promise<Endpoint> | undefined;

  constructor(url: string, options: DriverOptions) {
    if (!URL.canParse(url)) throw new SheafError("the server's address is not a URL", 'SQLITE_CANTOPEN');
    for (const name of ['functions', 'aggregates', 'engine'] as const) {
      if (options[name] !== undefined)
        throw new SheafError(`the option ${name} cannot be sent to a server`, 'SQLITE_MISUSE');
    }
    if (options.token !== undefined && !/^[!-~]+$/.test(options.token))
      throw new SheafError('the option token must be printable ASCII, with no spaces', 'SQLITE_MISUSE');
    this.#url = new URL(url);
    this.#options = options;
  }

  connect(): BackendConnection {
    return new RemoteConnection(() => {
      this.#endpoint ??= import('./endpoint.js').then(({ Endpoint }) => new Endpoint(this.#url, this.#options));
      return this.#endpoint;
    }, this.#options);
  }

  async close(): Promise<void> {
    (await this.#endpoint)?.close();
  }
}

class RemoteConnection implements BackendConnection, Operator {
  readonly #endpoint: () => Promise<Endpoint>;
  readonly #options: DriverOptions;
  #stream: RemoteStream | undefined;

  constructor(endpoint: () => Promise<Endpoint>, options: DriverOptions) {
    this.#endpoint = endpoint;
    this.#options = options;
  }

  async #load(): Promise<RemoteStream> {
    const [endpoint, { RemoteStream }] = await Promise.all([this.#endpoint(), import('./stream.js')]);
    return new RemoteStream(endpoint, this.#options);
  }

  get inTransaction(): boolean {
    return this.#stream?.inTransaction ?? false;
  }

  async #with<T>(use: (stream: RemoteStream) => Promise<T>): Promise<T> {
    this.#stream ??= await this.#load();
    return use(this.#stream);
  }

  prepare(sql: string): BackendStatement {
    return {
      describe: () => this.#with((stream) => stream.call({ type: 'describe', sql })),
      query: (params: Params, options: QueryOptions) => this.#with((stream) => stream.query(sql, params, options)),
      open: (params: Params, options: QueryOptions) => this.#with((stream) => stream.open(sql, params, options)),
    };
  }

  exec(sql: string, { signal }: AbortOptions): Promise<void> {
    return this.#with((stream) => stream.call({ type: 'exec', sql }, signal));
  }

  setPragmas(script: string): Promise<void> {
    return this.#with((stream) => stream.setPragmas(script));
  }

  begin({ readOnly, signal }: TransactionOptions): Promise<void> {
    return this.#with((stream) => stream.call({ type: 'begin', readOnly }, signal));
  }

  [OPERATE](operation: Operation, signal: AbortSignal | undefined): Promise<unknown> {
    return this.#with((stream) => stream.operate(operation, signal));
  }

  async [BACK_UP](path: string, options: BackupOptions & AbortOptions): Promise<BackupProgress> {
    const [endpoint, { downloadBackup }] = await Promise.all([this.#endpoint(), import('./backup.js')]);
    return downloadBackup(endpoint, path, options);
  }

  async close(): Promise<void> {
    await this.#stream?.close();
  }
}
