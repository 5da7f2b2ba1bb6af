/**
 * `PRAGMA foreign_keys = OFF` does nothing inside a transaction, and Knex runs migrations in one. A migration that turns
 * the keys off to rebuild a parent table would therefore delete the children when it drops the old table.
 *
 * The pragma itself is harmless, and many migrations that have it never touch a child row. So it is accepted, and from then
 * on a statement is refused if a foreign key's action would change rows that its author takes to be safe.
 */
import { type Connection, quoteName, type Result, SheafError } from '../../core/driver/index.js';

interface Link {
  readonly child: string;
  readonly parent: string;
}

const LINKS_WITH_ACTIONS = `
  SELECT DISTINCT tables.name AS child, keys."table" AS parent
  FROM sqlite_schema AS tables, pragma_foreign_key_list(tables.name) AS keys
  WHERE tables.type = 'table' AND (keys.on_delete IN ('CASCADE', 'SET NULL', 'SET DEFAULT') OR keys.on_update IN ('CASCADE', 'SET NULL', 'SET DEFAULT'))`;

const MAY_REMOVE_A_KEY = /\b(?:drop\s+table|delete|update|replace)\b/i;
const DROPS_A_TABLE = /\bdrop\s+table\b/i;

/** Runs a statement in a transaction that asked in vain for foreign keys to be off. */
export async function runWithoutCascades(
  connection: Connection,
  sql: string,
  run: () => Promise<Result>,
): Promise<Result> {
  const link = MAY_REMOVE_A_KEY.test(sql) ? await linkAtRisk(connection, sql) : undefined;
  if (link === undefined) return run();
  if (DROPS_A_TABLE.test(sql)) throw refusal(link);
  // Whether a write reaches a child depends on its rows, so it is tried. `changes` leaves out the rows that an action changed.
  return connection.transaction(async () => {
    const before = await totalChanges(connection);
    const result = await run();
    if ((await totalChanges(connection)) - before > result.changes) throw refusal(link);
    return result;
  });
}

/** A key with an action whose parent the statement names, and whose child table has rows. */
async function linkAtRisk(connection: Connection, sql: string): Promise<Link | undefined> {
  const { rows: setting } = await connection.query('PRAGMA foreign_keys', [], { rowMode: 'array' });
  if (Number(setting[0][0]) === 0) return undefined;
  for (const link of (await connection.query<Link>(LINKS_WITH_ACTIONS)).rows) {
    const goesWithParent = DROPS_A_TABLE.test(sql) && link.child.toLowerCase() === link.parent.toLowerCase();
    if (goesWithParent || !names(sql, link.parent)) continue;
    const { rows } = await connection.query(`SELECT 1 FROM ${quoteName(link.child)} LIMIT 1`);
    if (rows.length > 0) return link;
  }
  return undefined;
}

function names(sql: string, table: string): boolean {
  const escaped = table.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return new RegExp(`(?<![\\p{L}\\p{N}_])${escaped}(?![\\p{L}\\p{N}_])`, 'iu').test(sql);
}

async function totalChanges(connection: Connection): Promise<number> {
  return Number((await connection.query('SELECT total_changes()', [], { rowMode: 'array' })).rows[0][0]);
}

function refusal({ child, parent }: Link): SheafError {
  return new SheafError(
    `foreign keys are still on, because PRAGMA foreign_keys = OFF does nothing inside a transaction, and this change to ` +
      `${parent} would delete or change rows of ${child}. Give the migration \`config = { transaction: false }\`, or turn ` +
      'the keys off before the transaction begins',
    'SQLITE_CONSTRAINT_FOREIGNKEY',
    { table: child },
  );
}
