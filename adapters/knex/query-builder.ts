import type { Knex } from 'knex';
import { isDocument } from './is-document.js';
import { isRaw, SqliteQueryBuilder } from './sqlite-dialect.js';

/** Takes `path(…)` in the methods where Knex's own builder would mistake it for an object of columns, or for SQL. */
export class SheafQueryBuilder extends SqliteQueryBuilder {}

/** The expressions that `path` made. */
export const PATHS = new WeakSet<object>();

const knexOwn = SqliteQueryBuilder.prototype;

/** Knex keeps an update's targets as an object's keys, which an expression cannot be. */
function assign(builder: SheafQueryBuilder, target: Knex.Raw, value: unknown): SheafQueryBuilder {
  builder._method = 'update';
  builder._single.assignments = [...(builder._single.assignments ?? []), { target, value }];
  return builder;
}

// Knex's types declare these methods as properties, which a class cannot override.
Object.assign(SheafQueryBuilder.prototype, {
  /** Knex's own also turns the object of `update(column, object)` into JSON text. */
  update(this: SheafQueryBuilder, ...args: unknown[]): unknown {
    const [column, value, ...rest] = args;
    if (isRaw(column)) {
      if (rest.length > 0) Reflect.apply(this.returning, this, rest);
      return value === undefined ? this.update({}) : assign(this, column, value);
    }
    const plain = typeof column === 'string' && isDocument(value) ? [{ [column]: value }, ...rest] : args;
    return knexOwn.update.apply(this, plain);
  },

  increment(this: SheafQueryBuilder, column: unknown, amount = 1): unknown {
    if (!isRaw(column)) return Reflect.apply(knexOwn.increment, this, [column, amount]);
    return assign(this, column, this.client.raw('?? + ?', [column, amount]));
  },

  decrement(this: SheafQueryBuilder, column: unknown, amount = 1): unknown {
    if (!isRaw(column)) return Reflect.apply(knexOwn.decrement, this, [column, amount]);
    return assign(this, column, this.client.raw('?? - ?', [column, amount]));
  },

  /** After an expression, Knex's own drops the other columns. */
  groupBy(this: SheafQueryBuilder, ...terms: unknown[]): unknown {
    return Reflect.apply(knexOwn.groupBy, this, terms.length > 1 && isRaw(terms[0]) ? [terms] : terms);
  },

  orderBy(this: SheafQueryBuilder, terms: unknown, ...rest: unknown[]): unknown {
    const described = Array.isArray(terms) ? terms.map((term) => (isRaw(term) ? { column: term } : term)) : terms;
    return Reflect.apply(knexOwn.orderBy, this, [described, ...rest]);
  },

  /** Knex's own takes an expression for the whole conflict target, with its parentheses. */
  onConflict(this: SheafQueryBuilder, target: unknown): unknown {
    return Reflect.apply(knexOwn.onConflict, this, [isRaw(target) && PATHS.has(target) ? [target] : target]);
  },
});
