import { Expressions } from './expressions.js';
import { direction, windowCall } from './windows.js';

const JOINS = ['JOIN', 'JOIN', 'CROSS JOIN', 'LEFT JOIN', 'LEFT JOIN', 'RIGHT JOIN', 'FULL JOIN'];
const COMPOUNDS = ['UNION', 'UNION ALL', 'INTERSECT', 'EXCEPT'];

const names = (width) => Array.from({ length: width }, (_, n) => `c${n}`);
const named = (values) => values.map((value, n) => `${value} AS c${n}`).join(', ');

/**
 * Queries whose answers SQL specifies. Result columns are named c0, c1 and so on. Wherever an engine may keep any
 * of several equal values (1 or 1.0, 'a' or 'A'), the query reads it through `canonical`, which makes them one.
 */
export class Queries {
  #random;
  #relations;
  #aliases = 0;
  #depth = 0;

  constructor(random, tables) {
    this.#random = random;
    this.#relations = [...tables];
  }

  /** A whole statement, and whether the order of its rows is specified. */
  statement() {
    const random = this.#random;
    const width = random.between(1, 3);
    if (random.chance(20)) return { sql: this.#withCommonTable(width), ordered: false };
    if (random.chance(25)) return { sql: this.#ordered([], width), ordered: true };
    return { sql: this.query([], width), ordered: false };
  }

  /** Defines a view, which later queries read. */
  createView(name) {
    const sql = `CREATE VIEW ${name} (id, a, b) AS ${this.query([], 3)}`;
    this.#relations.push({ name, columns: ['id', 'a', 'b'], derived: true });
    return sql;
  }

  /** A query that may refer to the `outer` columns. */
  query(outer, width) {
    this.#depth++;
    const forms = [
      this.#plain,
      this.#plain,
      this.#plain,
      this.#grouped,
      this.#distinct,
      this.#compound,
      this.#windowed,
      this.#ordered,
    ];
    const sql = this.#random.pick(forms).call(this, outer, width);
    this.#depth--;
    return sql;
  }

  expressions(columns) {
    return new Expressions(
      this.#random,
      columns,
      this.#depth < 2 ? (outer, width) => this.query(outer, width) : undefined,
    );
  }

  #plain(outer, width) {
    const { clauses, columns } = this.#rows(outer);
    const expressions = this.expressions(columns);
    return `SELECT ${named(names(width).map(() => expressions.value()))} ${clauses}`;
  }

  #ordered(outer, width) {
    const random = this.#random;
    const { clauses, columns, keys } = this.#rows(outer, true);
    const expressions = this.expressions(columns);
    const order = [...random.some(columns, 2), ...keys].map((term) => term + direction(random));
    const limit = random.maybe(
      60,
      ` LIMIT ${random.between(-1, 6)}${random.maybe(40, ` OFFSET ${random.between(0, 3)}`)}`,
    );
    return `SELECT ${named(names(width).map(() => expressions.value(1)))} ${clauses} ORDER BY ${order.join(', ')}${limit}`;
  }

  #distinct(outer, width) {
    return this.#canonical(this.#plain(outer, width).replace('SELECT', 'SELECT DISTINCT'), width);
  }

  #compound(outer, width) {
    const random = this.#random;
    // The affinity of a compound's column is unspecified when its arms disagree, so the arms have none.
    const arm = () => {
      const { clauses, columns } = this.#rows(outer);
      return `SELECT ${named(names(width).map(() => `+${random.pick(columns)}`))} ${clauses}`;
    };
    const operator = random.pick(COMPOUNDS);
    // OFFSET keeps SQLite from flattening the compound, which can lose an arm's WHERE beside a FULL JOIN.
    return this.#canonical(`${random.several(2, 3, arm).join(` ${operator} `)} LIMIT -1 OFFSET 0`, width);
  }

  #canonical(sql, width) {
    return `SELECT ${named(names(width).map((name) => `canonical(${name})`))} FROM (${sql})`;
  }

  #grouped(outer, width) {
    const random = this.#random;
    const { clauses, columns } = this.#rows(outer);
    const expressions = new Expressions(random, columns);
    const aggregate = () => {
      const column = expressions.column();
      const call = random.pick([
        'count(*)',
        `count(DISTINCT ${column})`,
        `${random.pick(['count', 'sum', 'total', 'avg', 'min', 'max'])}(${random.maybe(15, 'DISTINCT ')}${column})`,
        `${random.pick(['sum', 'min', 'max'])}(coalesce(${expressions.value(1)}, ${column}))`,
        `group_concat(quote(${column}), '|' ORDER BY ${column}${direction(random)}, quote(${column}))`,
      ]);
      return `canonical(${call}${random.maybe(15, ` FILTER (WHERE ${expressions.predicate(0)})`)})`;
    };
    if (random.chance(35)) return `SELECT ${named(names(width).map(aggregate))} ${clauses}`;
    const groups = random.some(columns, 2);
    const results = names(width).map(() => (random.chance(35) ? `canonical(${random.pick(groups)})` : aggregate()));
    const having = random.maybe(
      30,
      ` HAVING ${new Expressions(random, [aggregate(), `canonical(${groups[0]})`]).predicate(0)}`,
    );
    return `SELECT ${named(results)} ${clauses} GROUP BY ${groups.join(', ')}${having}`;
  }

  #windowed(outer, width) {
    const random = this.#random;
    const { clauses, columns, keys } = this.#rows(outer, true);
    const expressions = new Expressions(random, columns);
    const results = names(width).map((_, n) =>
      n % 2 === 0 ? windowCall(random, expressions, keys) : expressions.column(),
    );
    return `SELECT ${named(results)} ${clauses}`;
  }

  #withCommonTable(width) {
    const random = this.#random;
    const definition = random.oneOf(
      () => `${random.pick(['', 'MATERIALIZED ', 'NOT MATERIALIZED '])}(${this.query([], 3)})`,
      () =>
        `(SELECT 0, +a, +b FROM t0 ${random.pick(['UNION', 'UNION ALL'])} SELECT w.id + 1, +t1.a, +w.b FROM w JOIN t1 ON t1.id = w.a WHERE w.id < 3)`,
    );
    const relations = this.#relations;
    const common = { name: 'w', columns: ['id', 'a', 'b'], derived: true };
    this.#relations = [...relations, common, common, common];
    const query = this.query([], width);
    this.#relations = relations;
    return `WITH w (id, a, b) AS ${definition} ${query}`;
  }

  /** FROM and WHERE. With `keyed`, every source is a table, so that `keys` identify a row. */
  #rows(outer, keyed = false) {
    const random = this.#random;
    const from = this.#join(random.pick(this.#depth > 1 ? [1, 1, 1, 2] : [1, 1, 2, 2, 3]), keyed, this.#depth <= 1);
    const expressions = this.expressions(from.columns);
    const conditions = random.several(0, random.pick([1, 1, 2]), () => expressions.predicate());
    if (outer.length > 0 && random.chance(60)) {
      conditions.push(`${expressions.column()} ${random.pick(['=', '=', '<', 'IS'])} ${random.pick(outer)}`);
    }
    return { ...from, clauses: `FROM ${from.sql}${conditions.length > 0 ? ` WHERE ${conditions.join(' AND ')}` : ''}` };
  }

  #join(count, keyed, isWhole = false) {
    if (count === 1) return this.#source(keyed);
    const random = this.#random;
    const nested = count > 2 && random.chance(25);
    const left = this.#join(nested ? 1 : count - 1, keyed);
    const right = this.#join(nested ? count - 1 : 1, keyed);
    const columns = [...left.columns, ...right.columns];
    const keys = [...left.keys, ...right.keys];
    const join = `${random.pick(JOINS)} ${nested ? `(${right.sql})` : right.sql}`;
    if (count === 2 && random.chance(15)) {
      const sql = random.pick([
        `${left.sql} NATURAL ${join}`,
        `${left.sql} ${join} USING (${random.some(['id', 'a', 'b'], 2).join(', ')})`,
      ]);
      return {
        sql,
        columns: isWhole && sql.startsWith(`${left.sql} NATURAL`) ? [...columns, 'id', 'a', 'b'] : columns,
        keys,
      };
    }
    const equality = `${random.pick(left.columns)} = ${random.pick(right.columns)}`;
    // A LIKE with a fixed prefix can cost SQLite the unmatched rows of an outer join.
    const predicate = new Expressions(random, columns).predicate(1).replaceAll("'a%'", "'%a'");
    return {
      sql: `${left.sql} ${join} ON ${random.pick([equality, equality, `${equality} AND ${predicate}`, predicate])}`,
      columns,
      keys,
    };
  }

  #source(keyed) {
    const random = this.#random;
    const alias = `s${this.#aliases++}`;
    const relation =
      !keyed && this.#depth < 2 && random.chance(20)
        ? { name: `(SELECT c0 AS id, c1 AS a, c2 AS b FROM (${this.query([], 3)}))`, columns: ['id', 'a', 'b'] }
        : random.pick(this.#relations.filter(({ derived }) => !(derived && (keyed || this.#depth > 1))));
    return {
      sql: `${relation.name} ${alias}`,
      columns: relation.columns.map((column) => `${alias}.${column}`),
      keys: [`${alias}.id`],
    };
  }
}
