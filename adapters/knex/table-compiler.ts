import type { Knex } from 'knex';
import { SheafError } from '../../core/driver/index.js';
import type { SheafColumnCompiler } from './column-compiler.js';
import { KnexConnection } from './connection.js';
import { isMigrationTable } from './migration-tables.js';
import { type ColumnList, type ForeignKey, type Names, SqliteTableCompiler, type Terms } from './sqlite-dialect.js';
import { type Constraint, type Index, readConstraints, readIndexes, type TableAddress } from './table-parts.js';

/** The builders that were passed to `openTable`. */
export const OPEN_TABLES = new WeakSet<object>();

type KeyName = string | { readonly constraintName?: string } | undefined;

/** Every change is a native ALTER TABLE, where the SQLite dialect copies the table into a new one. */
export class SheafTableCompiler extends SqliteTableCompiler {
  /** The keys that go inside CREATE TABLE. */
  readonly #keys: string[] = [];

  override createQuery(columns: ColumnList, ifNotExists?: boolean, isLike?: boolean): void {
    if (isLike) {
      super.createQuery(columns, ifNotExists, isLike);
      return;
    }
    for (const kind of ['foreign', 'primary'] as const) {
      for (const { method, args } of this.grouped.alterTable ?? []) {
        if (method === kind) Reflect.apply(this[kind], this, args);
      }
    }
    const names = (this.grouped.columns ?? []).map(({ builder }) => builder._args[0]);
    const condition = ifNotExists || isMigrationTable(this.client, names) ? 'if not exists ' : '';
    const open = OPEN_TABLES.has(this.tableBuilder) || columns.sql.length === 0 ? ['...'] : [];
    const fields = [...columns.sql, ...open, ...this.#keys].join(', ') + this._addChecks();
    this.pushQuery(`create table ${condition}${this.tableName()} (${fields})`);
  }

  #alterTable(alterations: readonly string[]): string {
    return `alter table ${this.tableName()} ${alterations.join(', ')}`;
  }

  #alter(...alterations: string[]): void {
    this.pushQuery(this.#alterTable(alterations));
  }

  /** Knex compiles a whole schema change before it runs any. These statements are written when their turn comes. */
  #alterLater(write: (address: TableAddress) => Promise<string[]>): void {
    const { client } = this;
    const table = this.formatter.wrap(this.tableNameRaw);
    this.pushQuery({
      sql: `pragma ${this.#schema}constraint_list(${table})`,
      statementsProducer: async (_, given) => {
        const acquired: KnexConnection = given instanceof KnexConnection ? given : await client.acquireConnection();
        try {
          return {
            sql: await write({ connection: acquired.connection, schema: this.#schema, table }),
            pre: [],
            post: [],
          };
        } finally {
          if (acquired !== given) client.releaseConnection(acquired);
        }
      },
    });
  }

  get #schema(): string {
    return this.schemaNameRaw ? `${this.formatter.wrap(this.schemaNameRaw)}.` : '';
  }

  /** Whether a name in the database is the one that the user means, after `wrapIdentifier` and in any case. */
  #means(given: string, stored: string): boolean {
    const wanted = this.formatter.wrap(given).toLowerCase();
    return wanted === this.client.wrapIdentifierImpl(stored).toLowerCase();
  }

  #dropConstraint({ name }: Constraint): string {
    return this.#alterTable([`drop constraint ${this.client.wrapIdentifierImpl(name)}`]);
  }

  alterColumns(_definitions: ColumnList, columns: readonly SheafColumnCompiler[]): void {
    if (columns.length > 0) this.#alter(...columns.flatMap((column) => column.alterations()));
    for (const column of columns) if (column.isIncrements) this.#makeIncrementing(column.getColumnName());
  }

  /** AUTOINCREMENT is part of the primary key, so a key that is on the column already is restated. */
  #makeIncrementing(column: string): void {
    const key = `primary key (${this.formatter.wrap(column)} autoincrement)`;
    this.#alterLater(async (address) => {
      const old = (await readConstraints(address)).find(
        ({ type, columns }) => type === 'primary key' && columns.every((stored) => this.#means(column, stored)),
      );
      if (old === undefined) return [this.#alterTable([`add ${key}`])];
      const name = this.client.wrapIdentifierImpl(old.name);
      return [this.#alterTable([`drop constraint ${name}`, `add constraint ${name} ${key}`])];
    });
  }

  _setNullableState(column: string, isNullable: boolean): void {
    this.#alter(`alter column ${this.formatter.wrap(column)} ${isNullable ? 'drop' : 'set'} not null`);
  }

  /** As in the SQLite dialect, the constraints on a column go with it, and an index keeps its other columns. */
  dropColumn(...given: Names[]): void {
    const columns = given.flat();
    const isDropped = (stored: string | null): boolean =>
      stored !== null && columns.some((column) => this.#means(column, stored));
    this.#alterLater(async (address) => [
      ...(await readIndexes(address)).flatMap((index) => this.#narrow(index, isDropped)),
      // From the last, because dropping one of two unnamed twins gives its name to the next.
      ...(await readConstraints(address))
        .filter(({ type, columns }) => type !== 'not null' && columns.some(isDropped))
        .reverse()
        .map((constraint) => this.#dropConstraint(constraint)),
      ...columns.map((column) => this.#alterTable([`drop column ${this.formatter.wrap(column)}`])),
    ]);
  }

  /** Takes columns out of an index. One that cannot be restated is left, and the engine then refuses to drop the column. */
  #narrow({ name, isUnique, isPartial, terms }: Index, isDropped: (column: string | null) => boolean): string[] {
    const quote = this.client.wrapIdentifierImpl;
    const kept = terms.filter((term) => !isDropped(term.name));
    const drop = `drop index ${this.#schema}${quote(name)}`;
    if (kept.length === 0) return [drop];
    if (kept.length === terms.length || isPartial || kept.some((term) => term.name === null)) return [];
    const list = kept.map((term) => `${quote(term.name ?? '')} collate ${quote(term.coll)}${term.desc ? ' desc' : ''}`);
    const target = `${this.#schema}${quote(name)} on ${this.formatter.wrap(this.tableNameRaw)} (${list.join(', ')})`;
    return [drop, `create ${isUnique ? 'unique ' : ''}index ${target}`];
  }

  #constraint(name: string | undefined, definition: string): string {
    return name ? `constraint ${this.formatter.wrap(name)} ${definition}` : definition;
  }

  /** Knex asks for a new table's keys once more after CREATE TABLE, which then has no effect. */
  #addKey(name: string | undefined, definition: string): void {
    const key = this.#constraint(name, definition);
    if (this.method === 'create' || this.method === 'createIfNot') this.#keys.push(key);
    else this.#alter(`add ${key}`);
  }

  primary(columns: Names | undefined, name: KeyName): void {
    if (columns === undefined) return;
    // An incrementing column is the primary key already.
    const isTaken = this.grouped.columns?.some(({ builder }) => /increments/i.test(builder._type));
    const key = `${isTaken ? 'unique' : 'primary key'} (${this.formatter.columnize(columns)})`;
    this.#addKey(typeof name === 'object' ? name.constraintName : name, key);
  }

  foreign({ column, keyName, inTable, references, onDelete, onUpdate, deferrable }: ForeignKey): void {
    if (!inTable || !references) return;
    const { formatter } = this;
    const clauses = [
      `foreign key(${formatter.columnize(column)})`,
      `references ${formatter.wrap(inTable)}(${formatter.columnize(references)})`,
      onDelete && `on delete ${onDelete}`,
      onUpdate && `on update ${onUpdate}`,
      deferrable && deferrable !== 'not deferrable' && `deferrable initially ${deferrable}`,
    ];
    this.#addKey(keyName, clauses.filter(Boolean).join(' '));
  }

  dropPrimary(name?: string, mayBeMissing = false): void {
    this.#dropKey('primary key', name, undefined, mayBeMissing);
  }

  dropPrimaryIfExists(name?: string): void {
    this.dropPrimary(name, true);
  }

  dropForeign(columns: Names | undefined, name?: string, mayBeMissing = false): void {
    this.#dropKey('foreign key', name, [columns ?? []].flat(), mayBeMissing);
  }

  dropForeignIfExists(columns: Names | undefined, name?: string): void {
    this.dropForeign(columns, name, true);
  }

  /** A key is known by its name if one is given, and else by its columns. */
  #dropKey(
    type: Constraint['type'],
    name: string | undefined,
    columns: string[] | undefined,
    mayBeMissing: boolean,
  ): void {
    const isOn = (part: Constraint): boolean =>
      columns === undefined ||
      (columns.length === part.columns.length &&
        columns.every((column) => part.columns.some((stored) => this.#means(column, stored))));
    this.#alterLater(async (address) => {
      const parts = await readConstraints(address);
      const key = parts.find((part) => part.type === type && (name ? this.#means(name, part.name) : isOn(part)));
      if (key !== undefined) return [this.#dropConstraint(key)];
      if (mayBeMissing) return [];
      const detail = name ?? (columns ? `${type} on ${columns.join(', ')}` : type);
      throw new SheafError(`no such constraint in ${this.tableNameRaw}: ${detail}`);
    });
  }

  check(predicate: string, bindings?: Knex.RawBinding, name?: string): void {
    this.#alter(`add ${this.#constraint(name, `check (${this.client.raw(predicate, bindings)})`)}`);
  }

  dropChecks(...names: (Names | undefined)[]): void {
    for (const name of names.flat()) if (name) this.#alter(`drop constraint ${this.formatter.wrap(name)}`);
  }

  /** In the name that Knex makes up for an index, a path's dot would read as a schema's. */
  override _indexCommand(kind: string, table: string, terms: Terms): string {
    const words = [terms ?? []]
      .flat()
      .map((term) => (typeof term === 'string' ? term.split('.') : (String(term).match(/[\p{L}\p{N}_]+/gu) ?? [])));
    return super._indexCommand(kind, table, words.flat());
  }
}
