import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createDriver, type Driver } from '../core/driver/index.js';
import { type Server, serve } from '../server/index.js';

export const BACKEND_NAMES = ['memory', 'lmdb', 'remote'] as const;

export type BackendName = (typeof BACKEND_NAMES)[number];

/** Makes new, empty databases on one of Sheaf's back ends, one at a time. */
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
  return {
    // No test outlives its process, so none needs to wait for the disk.
    open: () => createDriver(join(folder, `${count++}.sheaf`), { synchronous: 'off' }),
    close: () => rmSync(folder, { recursive: true, force: true }),
  };
}

function serverSupply(): DatabaseSupply {
  const token = randomUUID();
  let server: Server | undefined;
  return {
    async open() {
      await server?.close();
      server = await serve({ database: ':memory:', host: '127.0.0.1', token });
      return createDriver(server.url, { token });
    },
    close: () => server?.close(),
  };
}
