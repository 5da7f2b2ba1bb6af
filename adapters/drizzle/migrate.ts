import { type MigrationConfig, type MigrationMeta, readMigrationFiles } from 'drizzle-orm/migrator';
import { type Connection, type Driver, quoteName, suspendForeignKeys } from '../../core/driver/index.js';
import { pendingMigrations } from './pending-migrations.js';
import { indexesKnownBefore, runMigration } from './table-rebuild.js';

/**
 * Runs the migrations that `drizzle-kit generate` wrote and the database has not had: all of them, or none.
 * Foreign keys are off meanwhile, and checked before the commit.
 *
 * @example
 * await migrate(db, { migrationsFolder: './drizzle' });
 */
export async function migrate(db: { readonly $client: Driver }, config: MigrationConfig): Promise<void> {
  const migrations = readMigrationFiles(config);
  const connection = await db.$client.connect();
  try {
    const foreignKeys = await suspendForeignKeys(connection);
    const work = async (transaction: Connection): Promise<void> => {
      if (await runPending(transaction, migrations, config)) await foreignKeys.check();
    };
    await connection.transaction(work).finally(foreignKeys.resume);
  } finally {
    await connection.close();
  }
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
