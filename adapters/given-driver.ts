import { type Driver, SheafError } from '../core/driver/index.js';

export const HOW_TO_MAKE_A_DRIVER = "make a driver with createDriver(database) from 'sheafdb/driver'";

export function isDriver(value: unknown): value is Driver {
  return typeof value === 'object' && value !== null && 'borrow' in value;
}

/** The usual mistake is a `Database` in a driver's place. `setting` names that place in the error. */
export function requireDriver(value: unknown, setting: string): void {
  if (!isDriver(value)) throw new SheafError(`${setting} is not a driver: ${HOW_TO_MAKE_A_DRIVER}`, 'SQLITE_MISUSE');
}
