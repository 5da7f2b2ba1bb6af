import { Expressions, literal } from './expressions.js';
import { DATA_COLUMNS, POLICIES } from './schemas.js';

const CONTROL = [
  'BEGIN',
  'COMMIT',
  'ROLLBACK',
  'SAVEPOINT p',
  'SAVEPOINT q',
  'RELEASE p',
  'ROLLBACK TO p',
  'ROLLBACK TO q',
];

const key = (random) => random.between(1, 12);
const policy = (random) => random.maybe(45, ` OR ${random.pick(POLICIES)}`);
const qualified = (name, columns) => columns.map((column) => `${name}.${column}`);

/** A value for each column. Most foreign keys get a parent that exists, or few rows would be accepted. */
function row(random, table) {
  const values = DATA_COLUMNS.map((column) => {
    const parent = table.parents.get(column);
    if (parent && random.chance(92))
      return `(SELECT id FROM ${parent} ORDER BY id LIMIT 1 OFFSET ${random.between(0, 4)})`;
    return random.chance(30) ? key(random) : literal(random);
  });
  return `(${key(random)}, ${values.join(', ')})`;
}

export const insertRows = (random, table) =>
  `INSERT OR IGNORE INTO ${table.name} (id, a, b, c) VALUES ${random.several(1, 6, () => row(random, table)).join(', ')}`;

/**
 * A write, or a statement that controls a transaction. `anyOrder` marks one that visits rows in an order of the
 * engine's choosing, so that any of several constraints may be the first to fail.
 */
export function generateWrite(random, tables, queries) {
  if (random.chance(12)) return { sql: random.pick(CONTROL) };
  const table = random.pick(tables);
  const write = random.pick([insert, insert, insertSelect, updateOne, updateOne, updateMany, updateFrom, remove]);
  const statement = write(random, table, queries, tables);
  if (statement.sql.includes(' RETURNING ')) return statement;
  return { ...statement, sql: statement.sql + random.maybe(25, ' RETURNING id, quote(a), b || c') };
}

function assignments(random, columns, expressions) {
  return random
    .some(columns, 2)
    .map((column) => `${column} = ${column === 'id' ? key(random) : expressions.value(1)}`)
    .join(', ');
}

function upsert(random, table) {
  const expressions = new Expressions(random, [...table.columns, ...qualified('excluded', DATA_COLUMNS)]);
  const update = `UPDATE SET ${assignments(random, ['id', ...DATA_COLUMNS], expressions)}${random.maybe(30, ` WHERE ${expressions.predicate(0)}`)}`;
  const targets = random.some(table.conflictTargets, 2);
  const clauses = targets.map((target) => ` ON CONFLICT ${target} DO ${random.chance(75) ? update : 'NOTHING'}`);
  return random.maybe(40, clauses.join('') + random.maybe(15, ' ON CONFLICT DO NOTHING'));
}

function insert(random, table) {
  const rows = random.oneOf(
    () => `(id, a, b, c) VALUES ${random.several(1, 3, () => row(random, table)).join(', ')}`,
    () =>
      `(id, ${random.pick(DATA_COLUMNS)}) VALUES (${random.pick([key(random), literal(random)])}, ${literal(random)})`,
  );
  return { sql: `INSERT${policy(random)} INTO ${table.name} ${rows}${upsert(random, table)}` };
}

function insertSelect(random, table, queries, tables) {
  const source = random.pick(tables);
  const expressions = queries.expressions(qualified('source', source.columns));
  const select = `SELECT id + ${random.between(0, 6)}, a, ${expressions.value(1)}, c FROM ${source.name} source WHERE ${expressions.predicate()} ORDER BY source.id LIMIT 4`;
  return { sql: `INSERT${policy(random)} INTO ${table.name} (id, a, b, c) ${select}${upsert(random, table)}` };
}

function updateOne(random, table, queries) {
  const changes = assignments(
    random,
    ['id', ...DATA_COLUMNS],
    queries.expressions(qualified(table.name, table.columns)),
  );
  return { sql: `UPDATE${policy(random)} ${table.name} SET ${changes} WHERE id = ${key(random)}` };
}

function updateMany(random, table, queries) {
  const columns = qualified(table.name, table.columns);
  const changes = assignments(random, DATA_COLUMNS, new Expressions(random, columns));
  return {
    sql: `UPDATE ${table.name} SET ${changes} WHERE ${queries.expressions(columns).predicate()}`,
    anyOrder: true,
  };
}

function updateFrom(random, table, _queries, tables) {
  const source = random.pick(tables);
  const changes = assignments(random, DATA_COLUMNS, new Expressions(random, qualified('source', source.columns)));
  // Unary plus leaves the key's values as they are, so that at most one row of the source matches.
  const match = `+source.id = +${table.name}.${random.pick(table.columns)}`;
  return { sql: `UPDATE ${table.name} SET ${changes} FROM ${source.name} source WHERE ${match}`, anyOrder: true };
}

function remove(random, table, queries) {
  const predicate = queries.expressions(qualified(table.name, table.columns)).predicate();
  const where = random.pick([`id = ${key(random)}`, `id % 3 = ${random.between(0, 2)} AND ${predicate}`]);
  const limit = random.maybe(25, ` RETURNING id ORDER BY a DESC, id LIMIT ${random.between(0, 3)}`);
  return { sql: `DELETE FROM ${table.name} WHERE ${where}${limit}`, anyOrder: true };
}
