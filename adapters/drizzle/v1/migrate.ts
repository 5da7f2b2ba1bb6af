import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  type MigrationConfig,
  type MigrationMeta,
  type MigratorInitFailResponse,
  readMigrationFiles,
} from 'drizzle-orm/migrator';
import { migrateAsync } from 'drizzle-orm/sqlite-core';
import { type Connection, type Driver, quoteName } from '../../../core/driver/index.js';
import { inMigrationTransaction } from '../migration-transaction.js';
import { Runner } from '../runner.js';
import { runMigration } from '../table-rebuild.js';
import { SheafDialect } from './dialect.js';
import { SheafSession } from './session.js';

/**
 * Runs the migrations that `drizzle-kit generate` wrote and the database has not had: all of them, or none.
 * Foreign keys are off meanwhile, and checked before the commit. `init`, which `drizzle-kit pull --init` passes, records
 * the only migration without running it, and the result then says why if that cannot be done.
 *
 * @example
 * await migrate(db, { migrationsFolder: './drizzle' });
 */
export async function migrate(
  db: { readonly $client: Driver },
  config: MigrationConfig & { readonly init?: boolean },
): Promise<MigratorInitFailResponse | undefined> {
  const { migrationsFolder, migrationsTable = '__drizzle_migrations', init } = config;
  const migrations = readMigrationFiles(config);
  const session = new SheafSession(Runner.on(db.$client), new SheafDialect(), {});
  let refusal: MigratorInitFailResponse | undefined;
  await inMigrationTransaction(db.$client, async (connection) => {
    // Drizzle keeps the log, and upgrades one that 0.45 wrote. It gets the migrations without their SQL, and those
    // that it then records are run here, where a rebuilt table keeps its children, views and triggers.
    const before = await loggedNames(connection, migrationsTable);
    const withoutSql = migrations.map((migration) => ({ ...migration, sql: [] }));
    refusal = (await migrateAsync(withoutSql, session.transactionOn(connection), config)) ?? undefined;
    if (init) return false;
    const pending = new Set((await loggedNames(connection, migrationsTable)).slice(before.length));
    for (const [position, { name, sql }] of migrations.entries()) {
      if (pending.has(name))
        await runMigration(connection, sql, () => indexesKnownAfter(migrationsFolder, migrations[position - 1]));
    }
    return pending.size > 0;
  });
  return refusal;
}

/** In the order in which they were recorded. A log that Drizzle 0.45 wrote has rows, but no names yet. */
async function loggedNames(connection: Connection, table: string): Promise<unknown[]> {
  const columns = await connection.query('SELECT name FROM pragma_table_info(?)', [table]);
  if (columns.rows.length === 0) return [];
  const { rows } = await connection.query(`SELECT * FROM ${quoteName(table)} ORDER BY rowid`);
  return rows.map(({ name }) => name);
}

/** The indexes in drizzle-kit's snapshot of the schema after a migration. If the next leaves one out, it means to. */
function indexesKnownAfter(folder: string, migration: MigrationMeta | undefined): ReadonlySet<string> {
  const file = migration && join(folder, migration.name, 'snapshot.json');
  if (file === undefined || !existsSync(file)) return new Set();
  const { ddl = [] }: { ddl?: { entityType: string; name: string }[] } = JSON.parse(readFileSync(file, 'utf8'));
  return new Set(ddl.filter(({ entityType }) => entityType === 'indexes').map(({ name }) => name));
}
