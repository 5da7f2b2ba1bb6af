import { type Connection, quoteName, SheafError } from '../core/driver/index.js';
import { type Family, familyOf } from './declared-type.js';
import { note } from './failure.js';
import { type Declaration, elementDeclaration } from './list-type.js';
import { distinctNames, REST } from './names.js';
import { isDocument } from './output/value-text.js';
import { type Column, getTable, readSchema, type Table, tablesWithSqliteTypes } from './schema.js';

/** A document with more names than this among its rows is taken for a map, whose keys are data. */
const MOST_FIELDS = 200;

/** What has been seen in one place of the rows: a column, a field, or the elements of an array. */
class Shape {
  readonly scalars = new Set<string>();
  /** How many values, and how many of those were documents. */
  count = 0;
  documents = 0;
  readonly fields = new Map<string, Shape>();
  elements: Shape | undefined;

  add(value: unknown): void {
    this.count++;
    if (Array.isArray(value)) {
      this.elements ??= new Shape();
      for (const element of value) this.elements.add(element);
    } else if (isDocument(value)) {
      this.documents++;
      for (const [name, field] of Object.entries(value)) {
        if (!this.fields.has(name) && this.fields.size <= MOST_FIELDS) this.fields.set(name, new Shape());
        this.fields.get(name)?.add(field);
      }
    } else if (value === null) this.scalars.add('null');
    else this.scalars.add(value instanceof Date ? 'Date' : Buffer.isBuffer(value) ? 'Buffer' : typeof value);
  }

  /** The members of its union. */
  types(indent: string): string[] {
    const types = [...this.scalars].filter((type) => type !== 'null').sort();
    const element = this.elements && unionOf(this.elements.types(indent));
    if (element !== undefined) types.push(arrayOf(element));
    if (this.documents > 0) {
      const isMap = this.fields.size === 0 || this.fields.size > MOST_FIELDS;
      types.push(isMap ? 'Record<string, unknown>' : `{\n${this.members(`${indent}  `)}${indent}}`);
    }
    return this.scalars.has('null') ? [...types, 'null'] : types;
  }

  members(indent: string): string {
    const lines = [...this.fields].map(([name, field]) => {
      const mark = field.count < this.documents ? '?' : '';
      return `${indent}${keyOf(name)}${mark}: ${unionOf(field.types(indent))};\n`;
    });
    return lines.join('') + (this.fields.size > MOST_FIELDS ? `${indent}[field: string]: unknown;\n` : '');
  }
}

function unionOf(types: readonly string[]): string {
  return types.some((type) => type !== 'null') ? [...new Set(types)].join(' | ') : 'unknown';
}

function arrayOf(element: string): string {
  return /^\w+(?:\[\])*$/.test(element) ? `${element}[]` : `Array<${element}>`;
}

function keyOf(name: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : JSON.stringify(name);
}

/** What a declared type promises. */
const DECLARED: Readonly<Partial<Record<Family, string>>> = {
  boolean: 'boolean',
  timestamp: 'Date',
  integer: 'number',
  real: 'number',
  decimal: 'number',
  text: 'string',
  date: 'string',
  blob: 'Buffer',
};

/** What such columns hold in a table that was created under `PRAGMA sqlite_types`, which converts none of them. */
const UNCONVERTED: Readonly<Partial<Record<Family, Family>>> = {
  boolean: 'integer',
  timestamp: 'text',
  json: 'text',
  array: 'text',
  document: 'text',
};

/** The type of a place inside a typed list. What has been seen there fills in whatever the declaration leaves open. */
function declaredTypeOf({ type, element, fields, isOpen }: Declaration, shape: Shape, indent: string): string[] {
  if (element !== undefined) return [typedListOf(element, shape, indent)];
  if (fields === undefined) return scalarOrSeen(familyOf(type), shape, indent);
  const inner = `${indent}  `;
  const members = [...fields].map(([name, field]) => {
    const types = declaredTypeOf(field, shape.fields.get(name) ?? new Shape(), inner);
    return `${inner}${keyOf(name)}${field.isNotNull ? `: ${unionOf(types)}` : `?: ${unionOf([...types, 'null'])}`};\n`;
  });
  return [`{\n${members.join('')}${isOpen ? `${inner}[field: string]: unknown;\n` : ''}${indent}}`];
}

/** An element may be NULL unless it is declared NOT NULL, but the type says so only if one is. */
function typedListOf(element: Declaration, { elements = new Shape() }: Shape, indent: string): string {
  const types = declaredTypeOf(element, elements, indent);
  return arrayOf(unionOf(elements.scalars.has('null') ? [...types, 'null'] : types));
}

function scalarOrSeen(family: Family, shape: Shape, indent: string): string[] {
  const declared = DECLARED[family];
  const types = [...(declared ? [declared] : []), ...shape.types(indent).filter((type) => type !== 'null')];
  if (types.length === 0 && family === 'array') types.push('unknown[]');
  if (types.length === 0 && family === 'document') types.push('Record<string, unknown>');
  return types;
}

function typeOf(column: Column, table: Table, shape: Shape, hasSqliteTypes: boolean): string {
  const named = familyOf(column.type);
  const family = (hasSqliteTypes ? UNCONVERTED[named] : undefined) ?? named;
  const element = elementDeclaration(column.type);
  const types = element && family === 'array' ? [typedListOf(element, shape, '  ')] : scalarOrSeen(family, shape, '  ');
  const isRequired = column.isNotNull || column.keyPosition > 0 || column === table.rowidColumn;
  return unionOf(isRequired && !shape.scalars.has('null') ? types : [...types, 'null']);
}

async function membersOf(snapshot: Connection, table: Table, hasSqliteTypes: boolean): Promise<string> {
  const names = [...table.columns.map(({ name }) => name), ...(table.isOpen ? [REST] : [])];
  const shapes = names.map(() => new Shape());
  const sql = `SELECT ${names.map(quoteName).join(', ')} FROM ${quoteName(table.name)}`;
  for await (const row of snapshot.stream(sql, [], { rowMode: 'array' })) {
    for (let column = 0; column < row.length; column++) shapes[column].add(row[column]);
  }
  const declared = table.columns.map(
    (column, i) => `  ${keyOf(column.name)}: ${typeOf(column, table, shapes[i], hasSqliteTypes)};\n`,
  );
  const rest = table.isOpen ? shapes.at(-1) : undefined;
  return declared.join('') + (rest?.count === 0 ? '  [field: string]: unknown;\n' : (rest?.members('  ') ?? ''));
}

/** Kysely's `ColumnType` is spelled out, so that the file imports nothing. */
const FILLED = `/** A row whose columns K the database fills in when an insert leaves them out, and whose columns G it always does. */
type Filled<Row, K extends keyof Row, G extends keyof Row = never> = {
  [C in keyof Row]: C extends G
    ? { readonly __select__: Row[C]; readonly __insert__: never; readonly __update__: never }
    : C extends K
      ? { readonly __select__: Row[C]; readonly __insert__: Row[C] | undefined; readonly __update__: Row[C] }
      : Row[C];
};
`;

/** Names that the file itself uses. */
const TAKEN = ['Database', 'Filled', 'Tables', 'Date', 'Buffer', 'Array', 'Record'];

function interfaceName(table: string): string {
  const words = table.match(/[\p{L}\p{Nd}]+/gu) ?? ['Table'];
  return words
    .map((word) => word.replace(/^./u, (first) => first.toUpperCase()))
    .join('')
    .replace(/^\p{Nd}/u, '_$&');
}

function kyselyType(table: Table, row: string): string {
  const listOf = (columns: readonly Column[]): string => columns.map(({ name }) => JSON.stringify(name)).join(' | ');
  const optional = listOf(table.columns.filter((column) => column.default !== null || column === table.rowidColumn));
  const generated = listOf(table.columns.filter(({ isGenerated }) => isGenerated));
  if (generated !== '') return `Filled<${row}, ${optional || 'never'}, ${generated}>`;
  return optional === '' ? row : `Filled<${row}, ${optional}>`;
}

/** A module with an interface for the rows of each table and view, and one for Kysely that lists them. */
export async function declareTypes(snapshot: Connection, declaresKnexTables: boolean): Promise<string> {
  const relations: { table: Table; members: string }[] = [];
  const withSqliteTypes = await tablesWithSqliteTypes(snapshot);
  for (const { type, name } of await readSchema(snapshot)) {
    if (type !== 'table' && type !== 'view') continue;
    try {
      const table = await getTable(snapshot, name);
      relations.push({
        table,
        members: await membersOf(snapshot, table, withSqliteTypes.has(name) && !table.isStrict),
      });
    } catch (error) {
      if (type === 'table' || !(error instanceof SheafError)) throw error;
      note(`the view ${name} is left out: ${error.message}`);
    }
  }
  const names = distinctNames([...TAKEN, ...relations.map(({ table }) => interfaceName(table.name))]).slice(
    TAKEN.length,
  );
  const listing = (indent: string, typeFor: (table: Table, row: string) => string): string =>
    relations.map(({ table }, i) => `${indent}${keyOf(table.name)}: ${typeFor(table, names[i])};\n`).join('');
  const forKysely = listing('  ', kyselyType);
  const parts = [
    '// Written by `sheaf types`.\n',
    ...relations.map(({ members }, i) => `export interface ${names[i]} {\n${members}}\n`),
    `/** For \`new Kysely<Database>(…)\`. */\nexport interface Database {\n${forKysely}}\n`,
  ];
  if (forKysely.includes('Filled<')) parts.push(FILLED);
  if (declaresKnexTables) {
    const tables = listing('    ', (_, row) => row);
    parts.push(`declare module 'knex/types/tables.js' {\n  interface Tables {\n${tables}  }\n}\n`);
  }
  return parts.join('\n');
}
