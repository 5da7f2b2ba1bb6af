import { type Connection, quoteName, SheafError } from '../../core/driver/index.js';
import { messageOf } from '../../core/values/realm.js';

// drizzle-kit changes a table by filling a new one and swapping it in. The old table takes its indexes and triggers with
// it, and drizzle-kit creates again only the indexes that the schema file declares.

const COPY = /INSERT INTO `__new_([^`]+)`\((".+?")\) SELECT \2 FROM `\1`/;
const SWAP = /DROP TABLE `([^`]+)`[\s;]+ALTER TABLE `__new_\1` RENAME TO `\1`/;
const INDEX = /^(CREATE (?:UNIQUE )?INDEX `[^`]+` ON `([^`]+)` \()(`.*`)/gm;
const CREATION = /CREATE\s+(?:UNIQUE\s+)?(?:INDEX|TRIGGER|VIEW)\s+(?:IF\s+NOT\s+EXISTS\s+)?[`"]?([^`"\s(]+)/gi;

interface Dependent {
  readonly type: 'index' | 'view' | 'trigger';
  readonly name: string;
  readonly sql: string;
}

/** Runs a migration. Each swap keeps what drizzle-kit does not know of, and two of its slips are mended. */
export async function runMigration(
  connection: Connection,
  statements: readonly string[],
  knownIndexes: () => ReadonlySet<string>,
): Promise<void> {
  // A statement before a breakpoint needs no semicolon, and may end in a comment.
  let rest = unquoteIndexExpressions(statements.join('\n;\n'));
  for (let swap = SWAP.exec(rest); swap !== null; swap = SWAP.exec(rest)) {
    await runAndCopy(connection, rest.slice(0, swap.index));
    rest = rest.slice(swap.index + swap[0].length);
    const created = [...rest.matchAll(CREATION)].map(([, name]) => name);
    await swapTable(connection, swap[0], swap[1], new Set([...knownIndexes(), ...created]));
  }
  await connection.exec(rest);
}

/** For a rebuilt table, drizzle-kit quotes each term of an index as a name, also where it is an expression. */
function unquoteIndexExpressions(script: string): string {
  const isColumn = (term: string): boolean => /^[a-z_]\w*$/i.test(term) || script.includes(`\t\`${term}\` `);
  return script.replace(INDEX, (whole, start: string, table: string, terms: string) => {
    if (!script.includes(`CREATE TABLE \`__new_${table}\``)) return whole;
    return start + terms.replace(/`([^`]*)`/g, (quoted, term: string) => (isColumn(term) ? quoted : term));
  });
}

/** Runs the statements before a swap. Their copy also asks the old table for the columns that are being added. */
async function runAndCopy(connection: Connection, script: string): Promise<void> {
  const copy = COPY.exec(script);
  if (copy === null) return connection.exec(script);
  const [statement, table, wanted] = copy;
  await connection.exec(script.slice(0, copy.index));
  const { rows } = await connection.query<{ name: string }>('SELECT name FROM pragma_table_info(?)', [table]);
  const held = rows.map(({ name }) => quoteName(name));
  // If a column goes as another comes, that may be a renaming, and leaving it out would lose its values.
  const isOnlyAdding = held.length > 0 && held.every((name) => wanted.includes(name));
  await connection.exec(
    isOnlyAdding ? `INSERT INTO \`__new_${table}\` (${held}) SELECT ${held} FROM \`${table}\`` : statement,
  );
  await connection.exec(script.slice(copy.index + statement.length));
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
    const message = messageOf(cause);
    const advice = `${type} ${name} does not fit the new table ${table}, so drop it first`;
    throw new SheafError(`${advice}: ${message}`, cause instanceof SheafError ? cause.code : undefined, { cause });
  }
}
