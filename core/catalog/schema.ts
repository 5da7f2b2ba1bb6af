import { parseStatement } from '../sql/parser.js';
import { FIRST_TREE } from '../storage/manifest.js';
import type { View as Stored } from '../storage/snapshot.js';
import { corrupt, SheafError } from '../values/error.js';
import { defineIndex, defineKeyIndex, indexedKeys, keyIndexName } from './index-definition.js';
import { isSameName, nameKey } from './names.js';
import type { DatabaseName, Index, SchemaObject, Table, Trigger } from './objects.js';
import { readSchemaRows, SCHEMA_COOKIE, type SchemaRow } from './schema-rows.js';
import { defineSequence } from './sequence-definition.js';
import { defineTable, parseCreateTable } from './table-definition.js';

/** The schemas that the thread has read, by their cookies. Their rows bound their memory. */
const MAX_CACHED_ROWS = 50_000;
let cachedRows = 0;
const cached = new Map<number, Schema>();

/** The objects of one database, at one version of its schema. It never changes, so connections share it. */
export class Schema {
  readonly rows: readonly SchemaRow[];
  /** The table that shows `rows`. */
  readonly schemaTable: Table;
  /** Tables, views, indexes and sequences share one space of names. Triggers have their own. */
  readonly #objects = new Map<string, Exclude<SchemaObject, Trigger>>();
  readonly #triggers = new Map<string, Trigger>();
  readonly #indexes = new Map<Table, Index[]>();
  readonly #byRowid = new Map<number, { readonly row: SchemaRow; readonly object: SchemaObject }>();

  /** Objects whose rows are the same in `earlier` are taken from there, and not parsed again. */
  constructor(
    readonly database: DatabaseName,
    readonly cookie: number,
    rows: readonly SchemaRow[],
    earlier?: Schema,
  ) {
    this.rows = rows;
    this.schemaTable = earlier?.schemaTable ?? defineSchemaTable(database);
    // An index needs its table, which a rename may have moved after it.
    for (const row of rows.toSorted((a, b) => Number(a.type === 'index') - Number(b.type === 'index'))) {
      const object = (earlier && this.#reuse(row, earlier)) ?? this.#define(row);
      this.#byRowid.set(row.rowid, { row, object });
      if (object.kind === 'trigger') this.#triggers.set(nameKey(object.name), object);
      else this.#objects.set(nameKey(object.name), object);
      if (object.kind === 'index') this.#indexes.set(object.table, [object, ...this.indexesOf(object.table)]);
    }
  }

  /** The schema that `stored` has. It is `current` itself if that is still right. */
  static read(stored: Stored, current: Schema): Schema {
    const cookie = stored.setting(SCHEMA_COOKIE);
    if (cookie === current.cookie) return current;
    const known = cached.get(cookie);
    if (known?.database === current.database) return known;
    const schema = new Schema(current.database, cookie, readSchemaRows(stored), current);
    cachedRows += schema.rows.length + 1;
    if (cachedRows > MAX_CACHED_ROWS) {
      cached.clear();
      cachedRows = schema.rows.length;
    }
    cached.set(cookie, schema);
    return schema;
  }

  find(name: string): Exclude<SchemaObject, Trigger> | undefined {
    return this.#objects.get(nameKey(name));
  }

  findTrigger(name: string): Trigger | undefined {
    return this.#triggers.get(nameKey(name));
  }

  /** In the order of their rows. */
  all<Kind extends SchemaObject['kind']>(kind: Kind): Extract<SchemaObject, { kind: Kind }>[] {
    const objects: SchemaObject[] = [...(kind === 'trigger' ? this.#triggers : this.#objects).values()];
    return objects.filter((object): object is Extract<SchemaObject, { kind: Kind }> => object.kind === kind);
  }

  /** The newest first, which is the order that SQLite checks them in. */
  indexesOf(table: Table): readonly Index[] {
    return this.#indexes.get(table) ?? [];
  }

  rowOf(object: SchemaObject): SchemaRow {
    const row = this.rows.find(({ type, name }) => type === object.kind && name === object.name);
    if (row === undefined) throw new SheafError(`${object.kind} ${object.name} may not be modified`);
    return row;
  }

  #reuse(row: SchemaRow, earlier: Schema): SchemaObject | undefined {
    const known = earlier.#byRowid.get(row.rowid);
    if (known?.row.sql !== row.sql || known.row.tree !== row.tree || known.row.name !== row.name) return undefined;
    return known.object.kind === 'index' && known.object.table !== this.find(row.tableName) ? undefined : known.object;
  }

  #define(row: SchemaRow): SchemaObject {
    try {
      return this.#parse(row);
    } catch (error) {
      if (!(error instanceof SheafError)) throw error;
      throw corrupt(`malformed database schema (${row.name}) - ${error.message}`);
    }
  }

  #parse({ name, tableName, tree, sql }: SchemaRow): SchemaObject {
    const { database } = this;
    const definition = sql === null ? undefined : parseStatement(sql).statement;
    switch (definition?.kind) {
      case 'create table':
        return defineTable(database, tree, definition);
      case 'create view':
        return { kind: 'view', database, name, definition };
      case 'create trigger':
        return { kind: 'trigger', database, name, definition };
      case 'create sequence':
        return defineSequence(database, tree, definition);
    }
    const table = this.find(tableName);
    if (table?.kind !== 'table') throw new SheafError(`no such table: ${tableName}`);
    if (definition?.kind === 'create index') return defineIndex(name, tree, table, definition);
    const key = indexedKeys(table).find((each) => isSameName(keyIndexName(table, each), name));
    if (definition !== undefined || key === undefined) throw new SheafError('it defines nothing');
    return defineKeyIndex(tree, table, key);
  }
}

function defineSchemaTable(database: DatabaseName): Table {
  const name = database === 'main' ? 'sqlite_master' : 'sqlite_temp_master';
  const sql = `CREATE TABLE ${name} (type TEXT, name TEXT, tbl_name TEXT, rootpage INT, sql TEXT)`;
  return defineTable(database, FIRST_TREE, parseCreateTable(sql));
}
