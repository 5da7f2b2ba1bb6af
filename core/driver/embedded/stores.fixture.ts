import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach } from 'vitest';
import type { StorageEngine } from '../../storage/engine.js';
import { LmdbEngine } from '../../storage/engines/lmdb.js';
import { MemoryEngine } from '../../storage/engines/memory.js';
import { createDriver, type Driver, type DriverOptions, type DriverSource, type Queryable } from '../index.js';

const folder = mkdtempSync(join(tmpdir(), 'sheaf-test-'));
const drivers: Driver[] = [];
let files = 0;

afterEach(() => Promise.all(drivers.splice(0).map((driver) => driver.close())));
afterAll(() => rmSync(folder, { recursive: true }));

export function newPath(): string {
  return join(folder, `${files++}.sheaf`);
}

export const SOURCES: Record<string, () => string> = { memory: () => ':memory:', lmdb: newPath };

export const ENGINES: Record<string, () => StorageEngine> = {
  memory: () => new MemoryEngine(),
  lmdb: () => new LmdbEngine(newPath()),
};

/** A driver with the table `t`, which is closed after the test. */
export async function open(source: DriverSource, options?: DriverOptions): Promise<Driver> {
  const driver = createDriver(source, options);
  drivers.push(driver);
  await driver.exec('CREATE TABLE IF NOT EXISTS t (id INTEGER PRIMARY KEY, value)');
  return driver;
}

export function insert(handle: Queryable, value: unknown): Promise<unknown> {
  return handle.query('INSERT INTO t (value) VALUES (?)', [value]);
}

/** In the order of their insertion. */
export async function values(handle: Queryable): Promise<unknown[]> {
  return (await handle.query('SELECT value FROM t ORDER BY id')).rows.map((row) => row.value);
}

export function range(length: number): number[] {
  return Array.from({ length }, (_, index) => index);
}
