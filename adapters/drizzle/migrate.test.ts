import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { sql } from 'drizzle-orm';
import { expect, onTestFinished, test } from 'vitest';
import { drizzle } from './index.js';

const MIGRATE = `
  import { setTimeout as sleep } from 'node:timers/promises';
  import { drizzle, migrate } from 'sheafdb/drizzle';
  const db = drizzle(process.argv[1]);
  // Loading takes each a different time, so they meet before they start.
  await db.run('CREATE TABLE IF NOT EXISTS ready (process)');
  await db.run('INSERT INTO ready VALUES (1)');
  while ((await db.all('SELECT * FROM ready')).length < 2) await sleep(1);
  await migrate(db, { migrationsFolder: 'examples/drizzle/migrations' });
  await db.$client.close();
`;

test("of two processes that start drizzle-kit's migration together, one runs it and both succeed", async () => {
  const folder = mkdtempSync(join(tmpdir(), 'sheaf-drizzle-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const filename = join(folder, 'race.sheaf');
  const args = ['--input-type=module', '-e', MIGRATE, filename];
  await Promise.all([1, 2].map(() => promisify(execFile)(process.execPath, args, { timeout: 60_000 })));
  const db = drizzle(filename, { readonly: true });
  expect([await db.$count(sql`__drizzle_migrations`), await db.$count(sql`posts`)]).toEqual([1, 0]);
  await db.$client.close();
  await expect(db.$count(sql`posts`)).rejects.toMatchObject({ code: 'SQLITE_MISUSE' });
});
