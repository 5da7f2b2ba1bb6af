import { isDocument, literal } from './literal.js';
import { SqliteColumnCompiler } from './sqlite-dialect.js';

export class SheafColumnCompiler extends SqliteColumnCompiler {
  /** What `.alter()` adds to or drops from the table's checks. */
  readonly #checkChanges: string[] = [];
  #unnamedChecks = 0;

  get #isAltered(): boolean {
    return this.columnBuilder._method === 'alter';
  }

  #checkName(suffix: string | number): string {
    return this.tableCompiler._indexCommand(String(suffix), this.tableCompiler.tableNameRaw, this.getColumnName());
  }

  /** The check has a name so that `.alter()` can replace it. */
  enu(allowed: readonly unknown[]): string {
    const name = this.#checkName('check');
    const choices = allowed.map((choice) => literal(String(choice))).join(', ');
    const check = `constraint ${name} check (${this.formatter.wrap(this.getColumnName())} in (${choices}))`;
    if (!this.#isAltered) return `text ${check}`;
    this.#checkChanges.push(`add ${check}`);
    return 'text';
  }

  /** Knex's own would store a date's `toString()`, and leaves the quotes in JSON unescaped. */
  override defaultTo(value: unknown): string {
    if (value instanceof Date || value instanceof Uint8Array) return `default ${literal(value)}`;
    if (Array.isArray(value) || isDocument(value)) return `default ${literal(JSON.stringify(value))}`;
    return super.defaultTo(value);
  }

  _pushAlterCheckQuery(predicate: string, given?: string): void {
    const name = given ? this.formatter.wrap(given) : this.#checkName(++this.#unnamedChecks);
    this.#checkChanges.push(`add constraint ${name} check (${predicate})`);
  }

  /** The clauses of ALTER TABLE that give the column this definition. Knex has compiled it by now. */
  alterations(): string[] {
    const { alterType, alterNullable } = this.columnBuilder;
    const { nullable, defaultTo } = this.modified;
    const column = `alter column ${this.formatter.wrap(this.getColumnName())}`;
    const isEnum = this.type === 'enu';
    return [
      alterType || isEnum ? `drop constraint if exists ${this.#checkName('check')}` : '',
      `${column} drop default`,
      alterType ? `${column} type ${this.getColumnType()}` : '',
      defaultTo?.[0] === undefined ? '' : `${column} set ${this.defaultTo(defaultTo[0])}`,
      alterNullable ? `${column} ${nullable?.[0] === false ? 'set' : 'drop'} not null` : '',
      ...this.#checkChanges,
    ].filter(Boolean);
  }
}
