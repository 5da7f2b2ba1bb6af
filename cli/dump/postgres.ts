import { type Connection, quoteName, quoteString } from '../../core/driver/index.js';
import { note } from '../failure.js';
import { elementDeclaration } from '../list-type.js';
import { distinctNames, REST } from '../names.js';
import type { Output } from '../output/output.js';
import { visible } from '../output/terminal-text.js';
import { type Column, findTable, getTable, readSchema, type SchemaObject } from '../schema.js';
import { writeInserts } from './inserts.js';
import { foreignKeyStatements, indexStatements, type Lose, type PostgresTable } from './postgres-keys.js';
import { holds, kindOf, postgresLiteral, postgresType } from './postgres-types.js';

const PREAMBLE = `SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SET timezone = 'UTC';
BEGIN;
`;

/** The column that takes an open table's undeclared fields. */
const FIELDS = 'fields';

/** What a table's definition may say that has no pragma to describe it, and so no translation. */
const UNTRANSLATED: readonly (readonly [RegExp, string])[] = [
  [/\bCHECK\s*\(/i, 'CHECK constraints'],
  [/\bCOLLATE\b/i, 'collations'],
  [/\bINITIALLY\s+DEFERRED\b/i, 'deferring of foreign keys'],
  [/\bON\s+CONFLICT\b/i, 'ON CONFLICT clauses'],
  [/[(,]\s*(?!(?:CHECK|UNIQUE)\b)(?:\w+|"")\s*\(\s*(?:\w+\s+\w|""|\.\.\.)/i, 'rules for nested fields'],
  [/\bARRAY\s*<(?:\s*(?:DOCUMENT\s*)?\(|[^>]*\bNOT\s+NULL\b)/i, 'rules for the elements of lists'],
];
const QUOTED_OR_COMMENT = /'[^']*'|"[^"]*"|`[^`]*`|--.*|\/\*[\s\S]*?\*\//g;

/** Writes a script for PostgreSQL. What cannot be carried over is named at its end, and on standard error. */
export async function dumpForPostgres(snapshot: Connection, output: Output): Promise<void> {
  const losses = new Set<string>();
  const lose: Lose = (what) => losses.add(what);
  const write = (statements: readonly string[]): Promise<void> =>
    output.write(statements.map((sql) => `${sql};\n`).join(''));
  const objects = await readSchema(snapshot);
  const tables: PostgresTable[] = [];
  await output.write(PREAMBLE);
  for (const object of objects) {
    if (object.type === 'sequence') await write(await sequenceStatements(snapshot, object));
    else if (object.type === 'table') tables.push(await describe(snapshot, object, lose));
    else if (object.type !== 'index') lose(`the ${object.type} ${object.name} is left out`);
  }
  for (const table of tables) {
    await write([await createStatement(snapshot, table, lose)]);
    const { name, targets } = table;
    const sql = `SELECT ${targets.map(({ source }) => quoteName(source)).join(', ')} FROM ${quoteName(name)}`;
    const rows = snapshot.stream(sql, [], { rowMode: 'array', safeIntegers: true });
    const losers = targets.map((target) => (what: string) => lose(`in ${name}.${target.name}, ${what}`));
    const names = targets.map((target) => target.name);
    await writeInserts(output, name, names, rows, (row) =>
      row.map((value, column) => postgresLiteral(value, targets[column].type, losers[column])),
    );
    await write(await indexStatements(snapshot, table, lose));
  }
  for (const table of tables) await write(await foreignKeyStatements(snapshot, table, tables, lose));
  await write(['COMMIT']);
  for (const loss of losses) {
    await output.write(`-- Not carried over: ${visible(loss)}\n`);
    note(loss);
  }
}

async function describe(snapshot: Connection, { name, sql }: SchemaObject, lose: Lose): Promise<PostgresTable> {
  const table = await getTable(snapshot, name);
  const sources = [...table.columns, ...(table.isOpen ? [{ name: REST, type: 'DOCUMENT' }] : [])];
  const names = distinctNames(sources.map((column) => (column.name === REST ? FIELDS : column.name)));
  const lists = sources.map((column) => `group_concat(DISTINCT ${kindOf(quoteName(column.name))})`);
  const survey = `SELECT ${lists.join(', ')} FROM ${quoteName(name)}`;
  const [found] = (await snapshot.query<(string | null)[]>(survey, [], { rowMode: 'array' })).rows;
  const arrayTypes: (string | undefined)[] = [];
  for (const [index, column] of sources.entries())
    arrayTypes.push((found[index] ?? 'array') === 'array' ? await arrayTypeOf(snapshot, name, column) : undefined);
  const targets = sources.map((column, index) => {
    const kinds = found[index]?.split(',') ?? [];
    const exact = arrayTypes[index] ?? postgresType(column.type, kinds);
    const type = exact ?? (kinds.includes('array') || kinds.includes('document') ? 'jsonb' : 'text');
    if (exact === undefined) lose(`${name}.${column.name} mixes ${kinds.sort().join(', ')}, so it becomes ${type}`);
    return { source: column.name, name: names[index], type };
  });
  const bare = sql.replace(QUOTED_OR_COMMENT, (text) => (/^["`]/.test(text) ? '""' : ' '));
  for (const [pattern, what] of UNTRANSLATED) if (pattern.test(bare)) lose(`${name} loses its ${what}`);
  for (const long of [name, ...names].filter((each) => Buffer.byteLength(each) > 63)) {
    lose(`the name ${long} is cut to 63 bytes`);
  }
  return { ...table, targets, keys: new Set() };
}

/** PostgreSQL's array type for a typed list of scalars. Its arrays cannot be ragged, so a list of lists has none. */
async function arrayTypeOf(
  snapshot: Connection,
  table: string,
  column: Pick<Column, 'name' | 'type'>,
): Promise<string | undefined> {
  const element = elementDeclaration(column.type);
  if (element === undefined) return undefined;
  const { rows } = await snapshot.query<{ kind: string | null }>(
    `SELECT DISTINCT ${kindOf('e.value')} AS kind FROM ${quoteName(table)} AS t, unnest(t.${quoteName(column.name)}) AS e`,
  );
  const type = postgresType(
    element.type,
    rows.flatMap(({ kind }) => kind ?? []),
  );
  return type === undefined || type === 'jsonb' ? undefined : `${type}[]`;
}

async function createStatement(snapshot: Connection, table: PostgresTable, lose: Lose): Promise<string> {
  const lines: string[] = [];
  for (const [index, { name, type }] of table.targets.entries()) {
    const column = table.columns.at(index);
    const label = `${table.name}.${name}`;
    let rules = column === undefined ? " NOT NULL DEFAULT '{}'" : column.isNotNull ? ' NOT NULL' : '';
    if (column?.isGenerated) lose(`the generated column ${label} becomes an ordinary one`);
    const value = column && (await defaultOf(snapshot, column, type));
    if (value !== undefined) rules += ` DEFAULT ${value}`;
    else if (column !== undefined && column === table.rowidColumn) {
      rules += ` GENERATED BY DEFAULT AS IDENTITY (START WITH ${await nextRowid(snapshot, table)})`;
    } else if (column?.default) lose(`the default of ${label}, ${column.default}, is left out`);
    lines.push(`  ${quoteName(name)} ${type}${rules}`);
  }
  return `CREATE TABLE ${quoteName(table.name)} (\n${lines.join(',\n')}\n)`;
}

const CONSTANT = /^(?:[-+]?[\d.]+(?:e[-+]?\d+)?|x?'(?:[^']|'')*'|true|false|null|\[\]|\{\})$/i;
const NOW = /^(?:current_timestamp|datetime\('now'\))$/i;
const NEXT_VALUE = /^(?:nextval\('([^']*)'\)|next\s+value\s+for\s+"?([^"]*)"?)$/i;

/** A constant, the present time or a sequence, if it suits the type. */
async function defaultOf(snapshot: Connection, column: Column, type: string): Promise<string | undefined> {
  const sql = column.default?.replace(/^\((.*)\)$/s, '$1') ?? '';
  if (NOW.test(sql) && type === 'timestamptz') return 'CURRENT_TIMESTAMP';
  if (/^current_date$/i.test(sql) && type === 'date') return 'CURRENT_DATE';
  const [, called, named = called] = NEXT_VALUE.exec(sql) ?? [];
  if (named !== undefined && type === 'bigint') {
    const { rows } = await snapshot.query<{ name: string }>(
      "SELECT name FROM sqlite_schema WHERE type = 'sequence' AND name = ? COLLATE NOCASE",
      [named],
    );
    return rows.length === 0 ? undefined : `nextval(${quoteString(quoteName(rows[0].name))})`;
  }
  if (!CONSTANT.test(sql)) return undefined;
  // Knex writes every default in quotes.
  const plain = type === 'text' ? sql : sql.replace(/^'(-?[\d.]+|\[\]|\{\})'$/, '$1');
  if (type === 'boolean' && /^[01]$/.test(plain)) return String(plain === '1');
  const { rows } = await snapshot.query<[unknown, string | null]>(`SELECT ${plain}, ${kindOf(`(${plain})`)}`, [], {
    rowMode: 'array',
    safeIntegers: true,
  });
  const [[value, kind]] = rows;
  const isNumber = kind === 'integer' && type === 'double precision';
  const suits =
    kind === null || type === 'text' || isNumber || holds(type, kind) || (kind === 'array' && type.endsWith('[]'));
  return suits ? postgresLiteral(value, type, () => undefined) : undefined;
}

async function nextRowid(snapshot: Connection, { name, rowidColumn }: PostgresTable): Promise<string> {
  const hasCounters = (await findTable(snapshot, 'sqlite_sequence')) !== undefined;
  const counter = hasCounters ? `(SELECT seq FROM sqlite_sequence WHERE name = ${quoteString(name)})` : 'NULL';
  const greatest = `(SELECT max(${quoteName(rowidColumn?.name ?? 'rowid')}) FROM ${quoteName(name)})`;
  const { rows } = await snapshot.query(
    `SELECT min(max(0, ifnull(${counter}, 0), ifnull(${greatest}, 0)), 9223372036854775806) + 1 AS next`,
  );
  return String(rows[0].next);
}

async function sequenceStatements(snapshot: Connection, { name, sql }: SchemaObject): Promise<string[]> {
  const options = sql
    .replace(QUOTED_OR_COMMENT, ' ')
    .match(/\b(?:increment|start|minvalue|maxvalue)(?:\s+(?:by|with))?\s*[-+\s]\d+|(?<!\bno\s+)\bcycle\b/gi);
  const statements = [['CREATE SEQUENCE', quoteName(name), ...(options ?? [])].join(' ')];
  const [{ last }] = (await snapshot.query('SELECT currval(?) AS last', [name])).rows;
  return last === null ? statements : [...statements, `SELECT setval(${quoteString(quoteName(name))}, ${last})`];
}
