// Few distinct values, so that joins match and keys collide; many that are equal only under an affinity or collation.
const LITERALS = [
  ...['NULL', 'NULL', 'NULL', '0', '1', '1', '2', '2', '3', '4', '5', '-1', '10', '4294967296'],
  ...['1.0', '2.0', '2.5', '-0.5', "'1'", "'2'", "'2.0'", "'10'", "' 3'", "'1x'"],
  ...["''", "'a'", "'A'", "'a '", "'ab'", "'b'", "'B'", "'é'", "x'61'", "x'31'"],
];
const COMPARISONS = ['=', '=', '=', '<>', '<', '<=', '>', '>=', 'IS', 'IS NOT'];
const UNARY_FUNCTIONS = [
  'abs',
  'length',
  'lower',
  'upper',
  'typeof',
  'quote',
  'hex',
  'trim',
  'round',
  'sign',
  'likely',
];
export const COLLATIONS = ['BINARY', 'NOCASE', 'NOCASE', 'RTRIM'];

export const literal = (random) => random.pick(LITERALS);

/**
 * Expressions over a list of column names. `subquery(columns, width)` writes a query that may refer to those
 * columns; without it, the expressions suit an index, a CHECK or a generated column.
 */
export class Expressions {
  #random;
  #columns;
  #subquery;

  constructor(random, columns, subquery) {
    this.#random = random;
    this.#columns = columns;
    this.#subquery = subquery;
  }

  column() {
    return this.#random.pick(this.#columns);
  }

  value(depth = 2) {
    const random = this.#random;
    if (depth <= 0 || random.chance(50)) return random.chance(75) ? this.column() : literal(random);
    const value = () => this.value(depth - 1);
    if (this.#subquery && random.chance(12))
      return `(SELECT canonical(c0) FROM (${this.#query(1)}) ORDER BY 1 LIMIT 1)`;
    return random.oneOf(
      () => `(${value()} ${random.pick(['+', '-', '*', '/', '%', '||', '&', '|'])} ${value()})`,
      () => `(${random.pick(['-', '+', '~'])} ${value()})`,
      () => `(${value()} COLLATE ${random.pick(COLLATIONS)})`,
      () => `CAST(${value()} AS ${random.pick(['INTEGER', 'REAL', 'TEXT', 'NUMERIC'])})`,
      () => `${random.pick(UNARY_FUNCTIONS)}(${value()})`,
      () => `${random.pick(['coalesce', 'ifnull', 'nullif', 'min', 'max'])}(${value()}, ${value()})`,
      () => `CASE WHEN ${this.predicate(depth - 1)} THEN ${value()}${random.maybe(70, ` ELSE ${value()}`)} END`,
      () => `CASE ${value()} WHEN ${value()} THEN ${value()} ELSE ${value()} END`,
      () => this.predicate(depth - 1),
    );
  }

  predicate(depth = 2) {
    const random = this.#random;
    const value = () => this.value(depth - 1);
    const not = random.maybe(30, 'NOT ');
    const comparison = random.pick(COMPARISONS);
    if (depth > 0 && random.chance(30)) {
      return `(${not}${this.predicate(depth - 1)} ${random.pick(['AND', 'OR'])} ${this.predicate(depth - 1)})`;
    }
    if (depth > 0 && this.#subquery && random.chance(25)) {
      return random.oneOf(
        () => `(${not}EXISTS (${this.#query(1)}))`,
        () => `(${value()} ${not}IN (${this.#query(1)}))`,
        () => `((${value()}, ${value()}) ${not}IN (${this.#query(2)}))`,
      );
    }
    return random.oneOf(
      () => `(${this.column()} ${comparison} ${literal(random)})`,
      () => `(${this.column()} ${comparison} ${this.column()})`,
      () => `(${value()} ${comparison} ${value()})`,
      () => `(${value()} IS ${not}${random.pick(['NULL', 'NULL', 'TRUE', 'FALSE'])})`,
      () => `(${value()} ${not}BETWEEN ${value()} AND ${value()})`,
      () =>
        `(${value()} ${not}IN (${random.several(1, 4, () => (random.chance(85) ? literal(random) : value())).join(', ')}))`,
      () => `(${value()} ${not}${random.pick(["LIKE 'a%'", "LIKE '_'", "LIKE '1%'", "GLOB 'a*'", "GLOB '[1-3]*'"])})`,
      () => `((${value()}, ${value()}) ${comparison} (${value()}, ${value()}))`,
    );
  }

  #query(width) {
    return this.#subquery(this.#columns, width);
  }
}
