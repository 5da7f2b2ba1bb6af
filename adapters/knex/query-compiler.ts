import { type Containment, containment } from './json-containment.js';
import { isDocument } from './literal.js';
import { isLockRow } from './migration-tables.js';
import {
  isRaw,
  type JsonCondition,
  type Query,
  SqliteQueryBuilder,
  SqliteQueryCompiler,
  type Terms,
} from './sqlite-dialect.js';

export class SheafQueryBuilder extends SqliteQueryBuilder {}

Object.assign(SheafQueryBuilder.prototype, {
  /** Knex's own turns the object of `update(column, object)` into JSON text. */
  update(this: SheafQueryBuilder, ...args: unknown[]): unknown {
    const [column, value, ...rest] = args;
    const plain = typeof column === 'string' && isDocument(value) ? [{ [column]: value }, ...rest] : args;
    return SqliteQueryBuilder.prototype.update.apply(this, plain);
  },
});

export class SheafQueryCompiler extends SqliteQueryCompiler {
  /** Rows are one VALUES list, and every form takes ON CONFLICT and RETURNING. */
  insert(): Query {
    const { insert = [], returning } = this.single;
    const head = `${this.with()}insert into ${this.tableName}`;
    const source = this.#source(insert);
    return { sql: source && `${head} ${source}${this._returning(returning)}`, returning };
  }

  #source(insert: object): string {
    const rows = this._prepInsert(insert);
    if (typeof rows === 'string') {
      // Without a WHERE before it, ON CONFLICT would read as the ON of a join.
      const needsWhere = this.single.onConflict && !isRaw(insert);
      return (needsWhere ? `select * from (${rows}) where true` : rows) + this.#onConflict();
    }
    if (rows.values.length === 0) return '';
    if (rows.columns.length === 0) {
      return rows.values.length === 1
        ? 'default values'
        : `(rowid) values ${rows.values.map(() => '(null)').join(', ')}`;
    }
    const columns = `(${this.formatter.columnize(rows.columns)})`;
    if (isLockRow(this.client, rows)) return `${columns} select 0 where not exists (select * from ${this.tableName})`;
    const { client, builder } = this;
    const tuples = rows.values.map((row) => `(${client.parameterize(row, client.valueForUndefined, builder, this)})`);
    return `${columns} values ${tuples.join(', ')}${this.#onConflict()}`;
  }

  #onConflict(): string {
    const { insert, onConflict, ignore, merge } = this.single;
    if (onConflict && ignore) return this._ignore(onConflict);
    if (!onConflict || !merge) return '';
    const update = this._merge(merge.updates, onConflict, insert);
    const where = this.where();
    return where ? `${update} ${where}` : update;
  }

  /** `onConflict()` with no columns gives `true`, which Knex's own `merge` would take for a column. */
  override _onConflictClause(target: Terms | true): string {
    return target === true ? '' : super._onConflictClause(target);
  }

  override del(): Query {
    const { returning } = this.single;
    return { sql: `${super.del()}${this._returning(returning)}`, returning };
  }

  /** Compares documents as values, so the order of their fields does not count. */
  whereJsonObject(condition: JsonCondition): string {
    const { value, not } = condition;
    const document = typeof value === 'string' ? JSON.parse(value) : value;
    return `${this._columnClause(condition)} ${not ? '!=' : '='} ${this.#bind(document)}`;
  }

  whereJsonSupersetOf(condition: JsonCondition): string {
    return this.#containment(condition, 'superset');
  }

  whereJsonSubsetOf(condition: JsonCondition): string {
    return this.#containment(condition, 'subset');
  }

  #containment(condition: JsonCondition, kind: Containment): string {
    const { value, not } = condition;
    const constant: unknown = JSON.parse(typeof value === 'string' ? value : JSON.stringify(value));
    const column = (): string => this._columnClause(condition);
    return (not ? 'not ' : '') + containment(column, kind, constant, (part) => this.#bind(part));
  }

  #bind(value: unknown): string {
    return this.client.parameter(value, this.builder, this);
  }
}
