import type { Driver } from '../../../core/driver/index.js';
import { inMigrationTransaction } from '../migration-transaction.js';
import { runMigration } from '../table-rebuild.js';

const INDEX_CREATION = /^CREATE (?:UNIQUE )?INDEX (`[^`]+`)/;

/** Runs the statements of a push as `migrate` runs a migration: all or none, and with rebuilt tables made safe. */
export function push(driver: Driver, statements: readonly string[]): Promise<void> {
  return inMigrationTransaction(driver, async (connection) => {
    // drizzle-kit has compared every index with the schema file, so an index that it does not create again is meant to go.
    const { rows } = await connection.query<{ name: string }>("SELECT name FROM sqlite_schema WHERE type = 'index'");
    await runMigration(connection, withRepeatsAllowed(statements), () => new Set(rows.map(({ name }) => name)));
    return true;
  });
}

/** When it rebuilds a table, drizzle-kit 0.31 may create an index twice, or drop one that went with the old table. */
function withRepeatsAllowed(statements: readonly string[]): string[] {
  const created = new Set<string>();
  return statements.flatMap((statement) => {
    const index = INDEX_CREATION.exec(statement)?.[1];
    if (index === undefined) return statement.replace(/^DROP INDEX (?=`)/, 'DROP INDEX IF EXISTS ');
    if (created.has(index)) return [`DROP INDEX IF EXISTS ${index}`, statement];
    created.add(index);
    return statement;
  });
}
