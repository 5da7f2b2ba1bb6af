import { FIRST_TREE } from '../storage/manifest.js';
import type { View as Stored } from '../storage/snapshot.js';
import { SheafError } from '../values/error.js';
import type { PersistentMap } from '../values/persistent-map.js';
import type { Entry, Listing, RowChanges } from './listing.js';
import { EMPTY_LISTING, objectsIn, revise } from './listing.js';
import { nameKey } from './names.js';
import type { DatabaseName, Index, SchemaObject, Table, Trigger } from './objects.js';
import { rowidsChanged, SCHEMA_COOKIE } from './schema-cookie.js';
import { isSameRow, readSchemaRow, readSchemaRows, type SchemaRow } from './schema-rows.js';
import { defineTable, parseCreateTable } from './table-definition.js';

/** The schemas that the thread has read, by their cookies. The entries that they do not share bound their memory. */
const MAX_CACHED_ENTRIES = 50_000;
let cachedEntries = 0;
const cached = new Map<number, Schema>();

/** The objects of one database, at one version of its schema. It never changes, so connections share it. */
export class Schema {
  readonly #listing: Listing;
  #entries: readonly Entry[] | undefined;

  private constructor(
    readonly cookie: number,
    /** The table that shows `rows`. */
    readonly schemaTable: Table,
    listing: Listing,
  ) {
    this.#listing = listing;
  }

  static empty(database: DatabaseName): Schema {
    return new Schema(0, defineSchemaTable(database), EMPTY_LISTING);
  }

  /** The schema that `stored` has. It is `current` itself if that is still right, and otherwise shares all that it can with it. */
  static read(stored: Stored, current: Schema): Schema {
    const cookie = stored.setting(SCHEMA_COOKIE);
    if (cookie === current.cookie) return current;
    const known = cached.get(cookie);
    if (known?.database === current.database) return known;
    const changes = current.#changesIn(stored, rowidsChanged(current.cookie, cookie));
    const schema = new Schema(cookie, current.schemaTable, revise(current.#listing, changes, current.database));
    cachedEntries += changes.size + 2 * Math.sqrt(schema.size);
    if (cachedEntries > MAX_CACHED_ENTRIES) {
      cached.clear();
      cachedEntries = schema.size;
    }
    cached.set(cookie, schema);
    return schema;
  }

  /** Without the `rowids` that may have changed, it compares every row. */
  #changesIn(stored: Stored, rowids: ReadonlySet<number> | undefined): RowChanges {
    const rows = new Map<number, SchemaRow | undefined>();
    if (rowids !== undefined) for (const rowid of rowids) rows.set(rowid, readSchemaRow(stored, rowid));
    else {
      for (const { rowid } of this.rows) rows.set(rowid, undefined);
      for (const row of readSchemaRows(stored)) rows.set(row.rowid, row);
    }
    rows.forEach((row, rowid) => {
      if (isSameRow(row, this.#listing.byRowid.get(rowid)?.row)) rows.delete(rowid);
    });
    return rows;
  }

  get database(): DatabaseName {
    return this.schemaTable.database;
  }

  /** How many rows it has. */
  get size(): number {
    return this.#listing.byRowid.size;
  }

  get rows(): SchemaRow[] {
    return this.#inOrder().map(({ row }) => row);
  }

  find(name: string): Exclude<SchemaObject, Trigger> | undefined {
    return this.#listing.objects.get(nameKey(name))?.object;
  }

  findTrigger(name: string): Trigger | undefined {
    return this.#listing.triggers.get(nameKey(name))?.object;
  }

  /** In the order of their rows. */
  all<Kind extends SchemaObject['kind']>(kind: Kind): Extract<SchemaObject, { kind: Kind }>[] {
    const entries: readonly Entry[] = kind === 'trigger' ? inRowOrder(this.#listing.triggers) : this.#inOrder();
    return entries
      .map(({ object }) => object)
      .filter((object): object is Extract<SchemaObject, { kind: Kind }> => object.kind === kind);
  }

  #inOrder(): readonly Entry[] {
    this.#entries ??= inRowOrder(this.#listing.byRowid);
    return this.#entries;
  }

  /** The newest first, which is the order that SQLite checks them in. */
  indexesOf(table: Table): readonly Index[] {
    const indexes = objectsIn(this.#listing.indexes, table.name);
    return indexes[0]?.table === table ? indexes : [];
  }

  /** The tables that have a foreign key to this name, the newest first. */
  childrenOf(parent: string): readonly Table[] {
    return objectsIn(this.#listing.children, parent);
  }

  rowOf({ kind, name }: SchemaObject): SchemaRow {
    const row = this.#listing[kind === 'trigger' ? 'triggers' : 'objects'].get(nameKey(name))?.row;
    if (row?.type !== kind) throw new SheafError(`${kind} ${name} may not be modified`);
    return row;
  }
}

function inRowOrder<Each extends Entry>(entries: PersistentMap<unknown, Each>): Each[] {
  return [...entries.toMap().values()].sort((a, b) => a.row.rowid - b.row.rowid);
}

function defineSchemaTable(database: DatabaseName): Table {
  const name = database === 'main' ? 'sqlite_master' : 'sqlite_temp_master';
  const sql = `CREATE TABLE ${name} (type TEXT, name TEXT, tbl_name TEXT, rootpage INT, sql TEXT)`;
  return defineTable(database, FIRST_TREE, parseCreateTable(sql));
}
