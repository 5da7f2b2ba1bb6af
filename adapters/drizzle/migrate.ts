import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type MigrationConfig, type MigrationMeta, readMigrationFiles } from 'drizzle-orm/migrator';
import { type Connection, type Driver, quoteName } from '../../core/driver/index.js';
import { inMigrationTransaction } from './migration-transaction.js';
import { pendingMigrations } from './pending-migrations.js';
import { runMigration } from './table-rebuild.js';

/**
 * Runs the migrations that `drizzle-kit generate` wrote and the database has not had: all of them, or none.
 * Foreign keys are off meanwhile, and checked before the commit.
 *
 * @example
 * await migrate(db, { migrationsFolder: './drizzle' });
 */
export async function migrate(db: { readonly $client: Driver }, config: MigrationConfig): Promise<void> {
  const migrations = readMigrationFiles(config);
  await inMigrationTransaction(db.$client, (connection) => runPending(connection, migrations, config));
}

/** Whether there were any. The log is read with the writer's turn, so two processes never run the same migration. */
async function runPending(
  connection: Connection,
  migrations: readonly MigrationMeta[],
  { migrationsFolder, migrationsTable = '__drizzle_migrations' }: MigrationConfig,
): Promise<boolean> {
  const log = quoteName(migrationsTable);
  await connection.exec(
    `CREATE TABLE IF NOT EXISTS ${log} (id SERIAL PRIMARY KEY, hash text NOT NULL, created_at numeric)`,
  );
  const { rows } = await connection.query(`SELECT hash, created_at FROM ${log}`);
  const logged = rows.map(({ hash, created_at }) => ({ hash: String(hash), stamp: Number(created_at) }));
  const pending = pendingMigrations(migrations, logged, log);
  for (const position of pending) {
    const { sql, hash, folderMillis } = migrations[position];
    await runMigration(connection, sql, () => indexesKnownBefore(migrationsFolder, position));
    await connection.query(`INSERT INTO ${log} (hash, created_at) VALUES (?, ?)`, [hash, folderMillis]);
  }
  return pending.length > 0;
}

/** The indexes in drizzle-kit's snapshot of the schema before a migration. If it leaves one out, it means to. */
function indexesKnownBefore(folder: string, position: number): ReadonlySet<string> {
  const journal: { entries: { tag: string }[] } = readJson(join(folder, 'meta', '_journal.json'));
  const file = join(folder, 'meta', `${journal.entries[position - 1]?.tag.split('_')[0]}_snapshot.json`);
  if (!existsSync(file)) return new Set();
  const { tables }: { tables?: Record<string, { indexes?: object }> } = readJson(file);
  return new Set(Object.values(tables ?? {}).flatMap(({ indexes }) => Object.keys(indexes ?? {})));
}

function readJson<T>(file: string): T {
  return JSON.parse(readFileSync(file, 'utf8'));
}
