import { describe, test } from 'vitest';
import { sqliteBackend } from '../core/driver/better-sqlite3.fixture.js';
import { createDriver } from '../core/driver/index.js';
import { ADAPTER_NAMES } from './adapters.js';
import { conformanceTests } from './index.js';

// SQLite behind the same driver shows that the adapters need nothing of the engine, and judges the cases themselves.
describe.each(ADAPTER_NAMES)('SQLite through %s', async (through) => {
  const tests = await conformanceTests({ open: () => createDriver(sqliteBackend()), through });
  for (const { feature, name, skipped, run } of tests) if (!skipped) test(`${feature}: ${name}`, run);
});
