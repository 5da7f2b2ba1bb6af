import { isDate, isUint8Array } from 'node:util/types';
import { literal } from '../../core/driver/index.js';
import { isDocument } from './is-document.js';
import { SqliteColumnCompiler } from './sqlite-dialect.js';

export class SheafColumnCompiler extends SqliteColumnCompiler {
  /** What `.alter()` adds to or drops from the table's checks. */
  readonly #checkChanges: string[] = [];

  /** Knex's own leaves the quotes in the choices unescaped. */
  enu(allowed: readonly unknown[]): string {
    const choices = allowed.map((choice) => literal(String(choice))).join(', ');
    const check = `check (${this.formatter.wrap(this.getColumnName())} in (${choices}))`;
    if (this.columnBuilder._method === 'add') return `text ${check}`;
    // This is the name that Sheaf gives to a column's first unnamed check.
    const old = this.formatter.wrap(`${this.tableCompiler.tableNameRaw}_${this.getColumnName()}_check`);
    this.#checkChanges.push(`drop constraint if exists ${old}`, `add ${check}`);
    return 'text';
  }

  /** Knex's own would store a date's `toString()`, and leaves the quotes in JSON unescaped. */
  override defaultTo(value: unknown): string {
    if (isDate(value) || isUint8Array(value)) return `default ${literal(value)}`;
    if (Array.isArray(value) || isDocument(value)) return `default ${literal(JSON.stringify(value))}`;
    return super.defaultTo(value);
  }

  _pushAlterCheckQuery(predicate: string, name?: string): void {
    this.#checkChanges.push(`add ${name ? `constraint ${this.formatter.wrap(name)} ` : ''}check (${predicate})`);
  }

  /** The clauses of ALTER TABLE that give the column this definition. Knex has compiled it by now. */
  alterations(): string[] {
    const { alterType, alterNullable } = this.columnBuilder;
    const { nullable, defaultTo } = this.modified;
    const column = `alter column ${this.formatter.wrap(this.getColumnName())}`;
    if (this.isIncrements) return [`${column} drop default`, `${column} type integer`, `${column} set not null`];
    return [
      `${column} drop default`,
      alterType ? `${column} type ${this.getColumnType()}` : '',
      defaultTo?.[0] === undefined ? '' : `${column} set ${this.defaultTo(defaultTo[0])}`,
      alterNullable ? `${column} ${nullable?.[0] === false ? 'set' : 'drop'} not null` : '',
      ...this.#checkChanges,
    ].filter(Boolean);
  }
}
