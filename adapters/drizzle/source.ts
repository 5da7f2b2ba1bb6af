import {
  createDriver,
  type Driver,
  type DriverOptions,
  SheafError,
  warnOfIgnoredOptions,
} from '../../core/driver/index.js';
import { HOW_TO_MAKE_A_DRIVER, isDriver } from '../given-driver.js';

/** Drizzle's one-argument form, in which the database stands among the settings. */
export type SourceInConfig =
  | { readonly client: Driver; readonly connection?: undefined }
  | { readonly connection: string | (DriverOptions & { readonly source: string }); readonly client?: undefined };

/** Reads the arguments of `drizzle`, in any of their forms. The settings that `drizzleKeys` does not name are the driver's. */
export function openSource<Config extends object>(
  source: string | Driver | (Config & SourceInConfig),
  given: Config,
  drizzleKeys: readonly string[],
): { driver: Driver; config: Config } {
  if (typeof source === 'string' || isDriver(source))
    return { driver: driverFor(source, given, drizzleKeys), config: given };
  const config = { ...given, ...source };
  const { client, connection }: SourceInConfig = config;
  const { source: path, ...options } = typeof connection === 'object' ? connection : { source: client ?? connection };
  // The path may be there under another name, and a database in memory would lose all that it is given.
  if (typeof path !== 'string' && !isDriver(path)) throw notASource();
  return { driver: driverFor(path, { ...config, ...options }, [...drizzleKeys, 'client', 'connection']), config };
}

function driverFor(source: string | Driver, config: object, drizzleKeys: readonly string[]): Driver {
  if ('cache' in config && config.cache !== undefined) {
    const reason = "it would share one transaction's rows with others, and miss the writes of other processes";
    throw new SheafError(`Sheaf does not take Drizzle's cache: ${reason}`, 'SQLITE_MISUSE');
  }
  const options = Object.fromEntries(Object.entries(config).filter(([key]) => !drizzleKeys.includes(key)));
  if (typeof source === 'string') return createDriver(source, options);
  warnOfIgnoredOptions(options, [], 'drizzle() with a driver');
  return source;
}

function notASource(): SheafError {
  const forms = '{ client: driver }, { connection: file } or { connection: { source: file } }';
  return new SheafError(`drizzle() takes a file name, a driver, ${forms}: ${HOW_TO_MAKE_A_DRIVER}`, 'SQLITE_MISUSE');
}
