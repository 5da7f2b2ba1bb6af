import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createDriver, type Driver, quoteName } from '../core/driver/index.js';
import { Database, SheafError } from '../core/index.js';
import { type Server, serve } from '../server/index.js';

export const BACKEND_NAMES = ['memory', 'lmdb', 'remote'] as const;

export type BackendName = (typeof BACKEND_NAMES)[number];

/** Gives empty databases on one of Sheaf's back ends, one at a time. */
export interface DatabaseSupply {
  open(): Driver | Promise<Driver>;
  /** Removes what the databases left. Their drivers have been closed by then. */
  close(): void | Promise<void>;
}

export function supplyOf(backend: BackendName): DatabaseSupply {
  switch (backend) {
    case 'memory':
      return { open: () => createDriver(':memory:'), close() {} };
    case 'lmdb':
      return fileSupply();
    case 'remote':
      return serverSupply();
  }
}

function fileSupply(): DatabaseSupply {
  const folder = mkdtempSync(join(tmpdir(), 'sheaf-conformance-'));
  let count = 0;
  let database: Database | undefined;
  return {
    open() {
      if (database === undefined || !tryToEmpty(database)) {
        database?.close();
        database = new Database(join(folder, `${count++}.sheaf`));
        // No test outlives its process, so none needs to wait for the disk.
        database.pragma('synchronous = OFF');
      }
      return createDriver(database);
    },
    close() {
      database?.close();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

function serverSupply(): DatabaseSupply {
  const token = randomUUID();
  let served: { database: Database; server: Server } | undefined;
  const close = async (): Promise<void> => {
    await served?.server.close();
    served?.database.close();
  };
  return {
    async open() {
      if (served === undefined || !tryToEmpty(served.database)) {
        await close();
        const database = new Database(':memory:');
        served = { database, server: await serve({ database, host: '127.0.0.1', token }) };
      }
      return createDriver(served.server.url, { token });
    },
    close,
  };
}

/**
 * Says whether the last test's database can serve the next, since opening a file or a server takes longer than most
 * tests do. One that keeps anything, as it does the table of AUTOINCREMENT counters, is replaced.
 */
function tryToEmpty(database: Database): boolean {
  const objects = database.prepare<{ type: string; name: string }>('SELECT type, name FROM sqlite_schema');
  try {
    const drops = objects
      .all()
      .filter(({ type }) => type !== 'index' && type !== 'trigger')
      .map(({ type, name }) => `DROP ${type} ${quoteName(name)};`);
    database.exec(`PRAGMA foreign_keys = OFF; ${drops.reverse().join('')} PRAGMA foreign_keys = ON`);
  } catch (error) {
    if (error instanceof SheafError) return false;
    throw error;
  }
  const isUnset = (pragma: string): boolean => database.pragma(pragma, { simple: true }) === 0;
  return objects.get() === undefined && isUnset('user_version') && isUnset('application_id');
}
