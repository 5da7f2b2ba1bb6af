import { isDate } from 'node:util/types';
import type { Knex } from 'knex';
import { type EditKind, editKindOf, misplacedMerge, misplacedUnset } from '../edits.js';
import { hasPaths, withPathsNested } from './inserted-paths.js';
import { type Containment, containment } from './json-containment.js';
import { isLockRow } from './migration-tables.js';
import {
  type Aggregate,
  type Condition,
  isRaw,
  type OrderTerm,
  type Query,
  SqliteQueryCompiler,
  type Terms,
} from './sqlite-dialect.js';

/** The name under which a plucked path is selected beside other columns. */
const PLUCKED = 'plucked';

/** The SQL of the edits of one kind among an update's columns. */
function editsIn(columns: object, kind: EditKind): Knex.Raw[] {
  return Object.entries(columns).flatMap(([key, value]) => (isRaw(value) && editKindOf(key) === kind ? [value] : []));
}

export class SheafQueryCompiler extends SqliteQueryCompiler {
  /** Rows are one VALUES list, and every form takes ON CONFLICT and RETURNING. */
  insert(): Query {
    const { insert = [], returning } = this.single;
    const head = `${this.with()}insert into ${this.tableName}`;
    const source = this.#source(Array.isArray(insert) ? insert.map((row) => this.#nested(row)) : this.#nested(insert));
    return { sql: source && `${head} ${source}${this._returning(returning)}`, returning };
  }

  #nested(row: object): object {
    if (!hasPaths(row)) return row;
    const { client } = this;
    return withPathsNested(row, {
      stepsOf: (name) => this.#unqualified(name).split('.'),
      storedName: (field) => client.customWrapIdentifier(field, (name) => name, this.builder.queryContext()),
      raw: (sql, bindings) => client.raw(sql, bindings),
    });
  }

  /** A column or a path without the table's name or alias before it. */
  #unqualified(name: string): string {
    const { table, schema } = this.single;
    if (typeof table !== 'string') return name;
    const [written, alias] = table.split(/ as /i);
    const qualifiers = [alias, schema && `${schema}.${written}`, written, written.split('.').at(-1)];
    const qualifier = qualifiers.find((each) => each && name.startsWith(`${each}.`));
    return qualifier ? name.slice(qualifier.length + 1) : name;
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
    const updates = merge.updates ?? {};
    if (editsIn(updates, 'unset').length > 0) throw misplacedUnset();
    if (editsIn(updates, 'merge').length > 0) {
      if (Object.keys(updates).length > 1 || this.where()) throw misplacedMerge();
      return ` on conflict ${this._onConflictClause(onConflict)} do merge`;
    }
    const update = this._merge(merge.updates, onConflict, insert);
    const where = this.where();
    return where ? `${update} ${where}` : update;
  }

  /** Knex's own keeps only the last step of a path, and so would set a column of that name. */
  override _merge(updates: object | undefined, target: Terms | true, rows: object | undefined): string {
    const inserted = updates === undefined ? [rows].flat() : [];
    const names = inserted.some(hasPaths) ? [...new Set(inserted.flatMap((row) => Object.keys(row ?? {})))] : updates;
    if (!Array.isArray(names)) return super._merge(updates, target, rows);
    const assignments = names.map((name: string | Knex.Raw) => {
      const column = typeof name === 'string' ? this.#unqualified(name) : name;
      return `${this.formatter.wrap(column)} = excluded.${this.formatter.wrap(column)}`;
    });
    return ` on conflict ${this._onConflictClause(target)} do update set ${assignments.join(', ')}`;
  }

  /** An update that only removes has no SET. Names are quoted, so nothing else reads `set unset`. */
  override update(): string | Query {
    const query = super.update();
    const head = `update ${this.tableName}`;
    const corrected = (sql: string): string => sql.replace(`${head} set unset `, () => `${head} unset `);
    return typeof query === 'string' ? corrected(query) : { ...query, sql: corrected(query.sql) };
  }

  /** Knex joins the items with commas, so UNSET and its list are part of the last. */
  override _prepUpdate(given: object = {}): string[] {
    if (editsIn(given, 'merge').length > 0) throw misplacedMerge();
    const [changes, removals] = [editsIn(given, 'set'), editsIn(given, 'unset')];
    if (changes.length + removals.length + (this.single.assignments?.length ?? 0) === 0)
      return super._prepUpdate(given);
    const columns = Object.entries(given).filter(([, value]) => !changes.includes(value) && !removals.includes(value));
    const items = [...this.#assignments(Object.fromEntries(columns)), ...changes.map((change) => this.#bind(change))];
    if (removals.length === 0) return items;
    const unset = `unset ${removals.map((removal) => this.#bind(removal)).join(', ')}`;
    return [items.length === 0 ? unset : `${items.join(', ')} ${unset}`];
  }

  /** The conditions of a builder as one expression, for the helpers that test elements. */
  condition(): string {
    return `(${this.where()?.replace(/^where /, '') || 'true'})`;
  }

  #assignments(columns: object): string[] {
    const { assignments = [], counter = {} } = this.single;
    const hasOthers = Object.keys(counter).length > 0 || Object.values(columns).some((value) => value !== undefined);
    return [
      ...(hasOthers ? super._prepUpdate(columns) : []),
      ...assignments.map(({ target, value }) => `${this.formatter.wrap(target)} = ${this.#bind(value)}`),
    ];
  }

  /** Knex's own looks for the last part of the name among the row's keys, where a path is under its whole name. */
  override pluck(): Query {
    const { pluck } = this.single;
    // A union of other queries selects what they do, and no column of its own.
    if (this.onlyUnions()) return super.pluck();
    const columns = this.grouped.columns ?? [];
    const isAlone = columns.length === 1;
    const isPlainName = typeof pluck === 'string' && !/[.[]/.test(pluck);
    const [expression, alias = isPlainName ? pluck : PLUCKED] =
      typeof pluck === 'string' ? pluck.split(/ as /i) : [pluck];
    const isAliased = !isAlone && !isPlainName;
    this.grouped.columns = columns.map((column) =>
      column.type === 'pluck' ? { ...column, value: [isAliased ? { [String(alias)]: expression } : pluck] } : column,
    );
    const key = this.client.customWrapIdentifier(String(alias), (name) => name, this.builder.queryContext());
    return { sql: this.select(), pluck: isAlone ? (row) => Object.values(row)[0] : (row) => row[key] };
  }

  /** Knex's own drops the alias of `sum(path(…), { as })`. */
  override aggregateRaw(aggregate: Aggregate): string {
    const sql = super.aggregateRaw(aggregate);
    return aggregate.alias ? `${sql} as ${this.formatter.wrap(aggregate.alias)}` : sql;
  }

  /** Given a place for NULLs, Knex's own sorts by `column is null` alone, or ignores the place for an expression. */
  override _groupOrder(term: OrderTerm, clause: string): string {
    const sql = super._groupOrder({ ...term, nulls: undefined }, clause);
    return term.nulls === 'first' || term.nulls === 'last' ? `${sql} nulls ${term.nulls}` : sql;
  }

  /** For one column, each array in the list is a value. Knex's own would make it a row. */
  override whereIn(condition: Condition): string {
    const { column, value: list, not } = condition;
    if (Array.isArray(column) || !Array.isArray(list) || !Array.isArray(list[0])) return super.whereIn(condition);
    // In the SQLite dialect `[[1], [2]]` is two rows of one column, which must go on finding 1 and 2.
    const values = list.every((item) => Array.isArray(item) && item.length === 1) ? [...list, ...list.flat()] : list;
    const left = this._columnClause(condition);
    return `${left} ${not ? 'not ' : ''}in (${this.client.parameterize(values, undefined, this.builder, this)})`;
  }

  /** The SQLite dialect writes LIKE, which ignores the case of A to Z alone. */
  whereILike(condition: Condition): string {
    return `${this._columnClause(condition)} ${condition.not ? 'not ' : ''}ilike ${this._valueClause(condition)}`;
  }

  /** Knex's own would compare with a Date's JSON text, quotes and all. */
  override _jsonValueClause(condition: Condition): string {
    const isOneValue = isDate(condition.value) || isRaw(condition.value);
    return isOneValue ? this._valueClause(condition) : super._jsonValueClause(condition);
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
  whereJsonObject(condition: Condition): string {
    const { value, not } = condition;
    const document = typeof value === 'string' ? JSON.parse(value) : value;
    return `${this._columnClause(condition)} ${not ? '!=' : '='} ${this.#bind(document)}`;
  }

  whereJsonSupersetOf(condition: Condition): string {
    return this.#containment(condition, 'superset');
  }

  whereJsonSubsetOf(condition: Condition): string {
    return this.#containment(condition, 'subset');
  }

  #containment(condition: Condition, kind: Containment): string {
    const { value, not } = condition;
    const constant: unknown = JSON.parse(typeof value === 'string' ? value : JSON.stringify(value));
    const column = (): string => this._columnClause(condition);
    return (not ? 'not ' : '') + containment(column, kind, constant, (part) => this.#bind(part));
  }

  #bind(value: unknown): string {
    return this.client.parameter(value, this.builder, this);
  }
}
