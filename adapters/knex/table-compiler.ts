import type { Knex } from 'knex';
import type { SheafColumnCompiler } from './column-compiler.js';
import { isMigrationTable } from './migration-tables.js';
import { type ColumnList, type ForeignKey, type Names, SqliteTableCompiler, type Terms } from './sqlite-dialect.js';

/** The builders that were passed to `openTable`. */
export const OPEN_TABLES = new WeakSet<object>();

type KeyName = string | { readonly constraintName?: string } | undefined;

/** Every change is a native ALTER TABLE, where the SQLite dialect copies the table into a new one. */
export class SheafTableCompiler extends SqliteTableCompiler {
  /** The keys of a table that is being created. */
  readonly #keys: string[] = [];
  #unnamedChecks = 0;

  override createQuery(columns: ColumnList, ifNotExists?: boolean, isLike?: boolean): void {
    if (isLike) {
      super.createQuery(columns, ifNotExists, isLike);
      return;
    }
    const names = (this.grouped.columns ?? []).map(({ builder }) => builder._args[0]);
    const condition = ifNotExists || isMigrationTable(this.client, names) ? 'if not exists ' : '';
    const open = OPEN_TABLES.has(this.tableBuilder) || columns.sql.length === 0 ? ['...'] : [];
    const fields = [...columns.sql, ...open, ...this.#declaredKeys()].join(', ') + this._addChecks();
    this.pushQuery(`create table ${condition}${this.tableName()} (${fields})`);
  }

  #declaredKeys(): string[] {
    for (const { method, args } of this.grouped.alterTable ?? []) {
      if (method === 'primary' || method === 'foreign') Reflect.apply(this[method], this, args);
    }
    return this.#keys;
  }

  #alter(...alterations: string[]): void {
    this.pushQuery(`alter table ${this.tableName()} ${alterations.join(', ')}`);
  }

  #addKey(key: string): void {
    if (this.method === 'create' || this.method === 'createIfNot') this.#keys.push(key);
    else this.#alter(`add ${key}`);
  }

  alterColumns(_definitions: ColumnList, columns: readonly SheafColumnCompiler[]): void {
    if (columns.length > 0) this.#alter(...columns.flatMap((column) => column.alterations()));
  }

  _setNullableState(column: string, isNullable: boolean): void {
    this.#alter(`alter column ${this.formatter.wrap(column)} ${isNullable ? 'drop' : 'set'} not null`);
  }

  dropColumn(...columns: Names[]): void {
    for (const column of columns.flat()) this.#alter(`drop column ${this.formatter.wrap(column)}`);
  }

  primary(columns: Names, name: KeyName): void {
    // An incrementing column is the primary key already.
    const isTaken = this.grouped.columns?.some(({ builder }) => /increments/i.test(builder._type));
    const key = `${isTaken ? 'unique' : 'primary key'} (${this.formatter.columnize(columns)})`;
    this.#addKey(`constraint ${this.#primaryName(name)} ${key}`);
  }

  dropPrimary(name?: string): void {
    this.#alter(`drop constraint ${this.#primaryName(name)}`);
  }

  dropPrimaryIfExists(name?: string): void {
    this.#alter(`drop constraint if exists ${this.#primaryName(name)}`);
  }

  #primaryName(name: KeyName): string {
    return this.formatter.wrap((typeof name === 'object' ? name.constraintName : name) || `${this.tableNameRaw}_pkey`);
  }

  foreign({ column, keyName, inTable, references, onDelete, onUpdate, deferrable }: ForeignKey): void {
    if (!inTable || !references) return;
    const { formatter } = this;
    const clauses = [
      `constraint ${this.#foreignName(column, keyName)} foreign key (${formatter.columnize(column)})`,
      `references ${formatter.wrap(inTable)} (${formatter.columnize(references)})`,
      onDelete && `on delete ${onDelete}`,
      onUpdate && `on update ${onUpdate}`,
      deferrable && deferrable !== 'not deferrable' && `deferrable initially ${deferrable}`,
    ];
    this.#addKey(clauses.filter(Boolean).join(' '));
  }

  dropForeign(columns: Names, name?: string): void {
    this.#alter(`drop constraint ${this.#foreignName(columns, name)}`);
  }

  dropForeignIfExists(columns: Names, name?: string): void {
    this.#alter(`drop constraint if exists ${this.#foreignName(columns, name)}`);
  }

  #foreignName(columns: Names, name: string | undefined): string {
    return name ? this.formatter.wrap(name) : this._indexCommand('foreign', this.tableNameRaw, columns);
  }

  check(predicate: string, bindings?: Knex.RawBinding, given?: string): void {
    const name = this.formatter.wrap(given || `${this.tableNameRaw}_${++this.#unnamedChecks}`);
    this.#alter(`add constraint ${name} check (${this.client.raw(predicate, bindings)})`);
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
