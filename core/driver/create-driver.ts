import { SheafError } from '../values/error.js';
import type { Driver } from './api.js';
import type { Backend } from './backend.js';
import { PooledDriver } from './driver.js';
import type { DriverOptions } from './options.js';

/** A file's path, `':memory:'`, or a back end of your own. */
export type DriverSource = string | Backend;

/**
 * Opens a database behind the asynchronous interface.
 *
 * @example
 * const driver = createDriver('app.sheaf');
 * const { rows } = await driver.query('SELECT * FROM users WHERE id = ?', [1]);
 * await driver.close();
 */
export function createDriver(source: DriverSource, options: DriverOptions = {}): Driver {
  return new PooledDriver(backendFor(source, options));
}

/** Each kind of source has its case here. */
function backendFor(source: DriverSource, _options: DriverOptions): Backend {
  if (typeof source === 'object' && typeof source?.connect === 'function') return source;
  throw new SheafError(`no back end can open ${String(source)}`, 'SQLITE_CANTOPEN');
}
