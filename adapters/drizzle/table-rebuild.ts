import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Connection, quoteName, SheafError } from '../../core/driver/index.js';

// drizzle-kit changes a table by filling a new one and swapping it in. The old table takes its indexes and triggers with
// it, and drizzle-kit creates again only the indexes that the schema file declares.

const SWAP = /DROP TABLE `([^`]+)`[\s;]+ALTER TABLE `__new_\1` RENAME TO `\1`;?/g;
const CREATION = /CREATE\s+(?:UNIQUE\s+)?(?:INDEX|TRIGGER|VIEW)\s+(?:IF\s+NOT\s+EXISTS\s+)?[`"]?([^`"\s(]+)/gi;

interface Dependent {
  readonly type: 'index' | 'view' | 'trigger';
  readonly name: string;
  readonly sql: string;
}

/** Runs a migration, and carries across each swap what drizzle-kit does not know of. */
export async function runKeepingDependents(
  connection: Connection,
  statements: readonly string[],
  knownIndexes: () => ReadonlySet<string>,
): Promise<void> {
  // A statement before a breakpoint needs no semicolon, and may end in a comment.
  const script = statements.join('\n;\n');
  let done = 0;
  for (const { 0: swap, 1: table, index } of script.matchAll(SWAP)) {
    await connection.exec(script.slice(done, index));
    done = index + swap.length;
    const created = [...script.slice(done).matchAll(CREATION)].map(([, name]) => name);
    await swapTable(connection, swap, table, new Set([...knownIndexes(), ...created]));
  }
  await connection.exec(script.slice(done));
}

async function swapTable(
  connection: Connection,
  swap: string,
  table: string,
  others: ReadonlySet<string>,
): Promise<void> {
  // Every view and trigger steps aside, because the renaming fails if one of them names a missing table.
  const { rows } = await connection.query<Dependent>(
    `SELECT type, name, sql FROM sqlite_schema
     WHERE type IN ('view', 'trigger') OR (type = 'index' AND sql IS NOT NULL AND tbl_name = ? COLLATE NOCASE)
     ORDER BY type = 'trigger'`,
    [table],
  );
  for (const { type, name } of rows.toReversed()) await connection.exec(`DROP ${type} ${quoteName(name)}`);
  await connection.exec(swap);
  for (const dependent of rows) if (!others.has(dependent.name)) await restore(connection, dependent, table);
}

async function restore(connection: Connection, { type, name, sql }: Dependent, table: string): Promise<void> {
  try {
    await connection.exec(sql);
  } catch (cause) {
    const { message, code } = Object(cause);
    throw new SheafError(`${type} ${name} does not fit the new table ${table}, so drop it first: ${message}`, code, {
      cause,
    });
  }
}

/** The indexes in drizzle-kit's snapshot of the schema before a migration. If it leaves one out, it means to. */
export function indexesKnownBefore(folder: string, position: number): ReadonlySet<string> {
  const journal: { entries: { tag: string }[] } = readJson(join(folder, 'meta', '_journal.json'));
  const file = join(folder, 'meta', `${journal.entries[position - 1]?.tag.split('_')[0]}_snapshot.json`);
  if (!existsSync(file)) return new Set();
  const { tables }: { tables?: Record<string, { indexes?: object }> } = readJson(file);
  return new Set(Object.values(tables ?? {}).flatMap(({ indexes }) => Object.keys(indexes ?? {})));
}

function readJson<T>(file: string): T {
  return JSON.parse(readFileSync(file, 'utf8'));
}
