import { type Connection, quoteName, quoteString } from '../../core/driver/index.js';
import { lowerCase } from '../names.js';
import type { Table } from '../schema.js';

export interface PostgresColumn {
  /** As Sheaf knows it. */
  readonly source: string;
  readonly name: string;
  readonly type: string;
}

export interface PostgresTable extends Table {
  readonly targets: readonly PostgresColumn[];
  /** The sets of columns that have been made unique, and so can be referred to. */
  readonly keys: Set<string>;
}

/** Takes a sentence about something that is left out or changed. */
export type Lose = (what: string) => void;

function columnOf(table: PostgresTable | undefined, name: string | null): PostgresColumn | undefined {
  return table?.targets.find(({ source }) => name !== null && lowerCase(source) === lowerCase(name));
}

function listOf(columns: readonly PostgresColumn[]): string {
  return columns.map(({ name }) => quoteName(name)).join(', ');
}

function keyOf(names: readonly string[]): string {
  return JSON.stringify(names.map(lowerCase).sort());
}

function primaryKeyOf({ columns }: Table): string[] {
  const key = columns.filter(({ keyPosition }) => keyPosition > 0).sort((a, b) => a.keyPosition - b.keyPosition);
  return key.map(({ name }) => name);
}

/** A column, or a path into a `jsonb` one. */
function termOf(table: PostgresTable, name: string | null, isPath: boolean): string | undefined {
  const whole = columnOf(table, name);
  if (name === null || name.includes('[') || !isPath) return whole && quoteName(whole.name);
  const steps = name.split('.');
  const declared = columnOf(table, steps[0]);
  const holder = declared ?? (table.isOpen ? table.targets.at(-1) : undefined);
  if (holder?.type !== 'jsonb' || name.includes('"')) return undefined;
  const path = steps.slice(declared ? 1 : 0).map(quoteString);
  // A null in a document is JSON's, and a unique index would allow only one of those.
  return `(nullif(${[quoteName(holder.name), ...path].join(' -> ')}, 'null'))`;
}

export async function indexStatements(snapshot: Connection, table: PostgresTable, lose: Lose): Promise<string[]> {
  const on = quoteName(table.name);
  const statements: string[] = [];
  if (table.rowidColumn !== undefined) {
    statements.push(`ALTER TABLE ${on} ADD PRIMARY KEY (${quoteName(table.rowidColumn.name)})`);
    table.keys.add(keyOf([table.rowidColumn.name]));
  }
  const { rows: indexes } = await snapshot.query<{ name: string; unique: number; origin: string; partial: number }>(
    'SELECT * FROM pragma_index_list(?) ORDER BY seq DESC',
    [table.name],
  );
  for (const { name, unique, origin, partial } of indexes) {
    const { rows: terms } = await snapshot.query<{ cid: number; name: string | null; desc: number; coll: string }>(
      'SELECT * FROM pragma_index_xinfo(?) WHERE "key"',
      [name],
    );
    const written = terms.map((term) => termOf(table, term.name, term.cid < 0));
    if (partial || written.includes(undefined)) {
      lose(`the ${unique ? 'unique ' : ''}index ${name}, which has an expression or a WHERE, is left out`);
      continue;
    }
    if (terms.some(({ coll }) => coll !== 'BINARY')) lose(`the index ${name} loses its collation`);
    const isPlain = terms.every(({ cid }) => cid >= 0);
    if (unique && isPlain) table.keys.add(keyOf(terms.map((term) => term.name ?? '')));
    if (origin !== 'c' && isPlain) {
      const nulls = `SELECT 1 FROM ${on} WHERE ${written.map((term) => `${term} IS NULL`).join(' OR ')} LIMIT 1`;
      const isPrimary = origin === 'pk' && (await snapshot.query(nulls)).rows.length === 0;
      if (origin === 'pk' && !isPrimary) lose(`the primary key of ${table.name} holds NULL, so it is only UNIQUE`);
      statements.push(`ALTER TABLE ${on} ADD ${isPrimary ? 'PRIMARY KEY' : 'UNIQUE'} (${written.join(', ')})`);
    } else {
      const list = written.map((term, index) => (terms[index].desc ? `${term} DESC` : term)).join(', ');
      // PostgreSQL cuts a name at 63 bytes, and itself gives names with these endings.
      const keepsName = origin === 'c' && Buffer.byteLength(name) < 64 && !/_(?:p?key|seq)\d*$/.test(name);
      statements.push(
        `CREATE ${unique ? 'UNIQUE ' : ''}INDEX ${keepsName ? `${quoteName(name)} ` : ''}ON ${on} (${list})`,
      );
    }
  }
  return statements;
}

interface ForeignKey {
  readonly id: number;
  readonly parent: string;
  readonly from: string[];
  readonly to: (string | null)[];
  readonly actions: string;
}

export async function foreignKeyStatements(
  snapshot: Connection,
  table: PostgresTable,
  tables: readonly PostgresTable[],
  lose: Lose,
): Promise<string[]> {
  const { rows: keys } = await snapshot.query<ForeignKey>(
    `SELECT id, "table" AS parent, array_agg("from" ORDER BY seq) AS "from", array_agg("to" ORDER BY seq) AS "to",
       'ON UPDATE ' || on_update || ' ON DELETE ' || on_delete AS actions
     FROM pragma_foreign_key_list(?) GROUP BY id ORDER BY id DESC`,
    [table.name],
  );
  const statements: string[] = [];
  for (const key of keys) {
    const label = `the foreign key of ${table.name} (${key.from.join(', ')})`;
    const parent = tables.find(({ name }) => lowerCase(name) === lowerCase(key.parent));
    const from = key.from.flatMap((name) => columnOf(table, name) ?? []);
    const to = (parent && key.to[0] === null ? primaryKeyOf(parent) : key.to).flatMap(
      (name) => columnOf(parent, name) ?? [],
    );
    const fits = from.length === key.from.length && from.every(({ type }, index) => type === to[index]?.type);
    if (!parent?.keys.has(keyOf(to.map(({ name }) => name))) || !fits || to.length !== from.length) {
      lose(`${label} is left out: it does not join columns to a key of the same types`);
      continue;
    }
    const same = from.map(({ name }, i) => `p.${quoteName(to[i].name)} = c.${quoteName(name)} COLLATE BINARY`);
    const { rows: orphans } = await snapshot.query(
      `SELECT 1 FROM ${quoteName(table.name)} c WHERE ${from.map(({ name }) => `c.${quoteName(name)} NOTNULL`).join(' AND ')}
       AND NOT EXISTS (SELECT 1 FROM ${quoteName(parent.name)} p WHERE ${same.join(' AND ')}) LIMIT 1`,
    );
    if (orphans.length > 0) lose(`${label} is NOT VALID, because some rows break it`);
    statements.push(
      `ALTER TABLE ${quoteName(table.name)} ADD FOREIGN KEY (${listOf(from)}) ` +
        `REFERENCES ${quoteName(parent.name)} (${listOf(to)}) ${key.actions}${orphans.length > 0 ? ' NOT VALID' : ''}`,
    );
  }
  return statements;
}
