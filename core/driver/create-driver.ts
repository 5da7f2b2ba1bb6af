import { Database } from '../database/database.js';
import { warnOfIgnoredOptions } from '../database/options.js';
import { SheafError } from '../values/error.js';
import type { Driver } from './api.js';
import type { Backend } from './backend.js';
import type { DocumentDriver } from './documents/api.js';
import { PooledDriver } from './driver.js';
import { EmbeddedBackend } from './embedded/backend.js';
import { type DriverOptions, EMBEDDED_OPTIONS, REMOTE_OPTIONS } from './options.js';
import { RemoteBackend } from './remote/backend.js';

/** A file's path, `':memory:'`, a server's URL, a `Database` that stays yours to close, or a back end of your own. */
export type DriverSource = string | Database | Backend;

/**
 * Opens a database behind the asynchronous interface.
 *
 * @example
 * const driver = createDriver('app.sheaf');
 * const { rows } = await driver.query('SELECT * FROM users WHERE id = ?', [1]);
 * await driver.close();
 */
export function createDriver(source: DriverSource, options?: DriverOptions): DocumentDriver;
/** As a type, such as `ReturnType<typeof createDriver>`, it promises only a `Driver`, which your own can stand in for. */
export function createDriver(source: DriverSource, options?: DriverOptions): Driver;
export function createDriver(source: DriverSource, options: DriverOptions = {}): DocumentDriver {
  return new PooledDriver(backendFor(source, options));
}

/** Each kind of source has its case here. */
function backendFor(source: DriverSource, options: DriverOptions): Backend {
  if (typeof source === 'string' && /^https?:\/\//i.test(source)) {
    const backend = new RemoteBackend(source, options);
    warnOfIgnoredOptions(options, REMOTE_OPTIONS, 'a driver for a server');
    return backend;
  }
  if (typeof source === 'string' || source instanceof Database) {
    warnOfIgnoredOptions(options, EMBEDDED_OPTIONS, 'the driver');
    return new EmbeddedBackend(source, options);
  }
  if (typeof source?.connect === 'function') {
    warnOfIgnoredOptions(options, [], 'a driver for your own back end');
    return source;
  }
  throw new SheafError("a driver needs a file's path, ':memory:', a Database or a back end", 'SQLITE_MISUSE');
}
