import { COLLATIONS, Expressions, literal } from './expressions.js';

const TYPES = ['', 'INTEGER', 'INT', 'TEXT', 'TEXT', 'REAL', 'NUMERIC', 'BLOB'];
const ACTIONS = ['CASCADE', 'CASCADE', 'SET NULL', 'SET DEFAULT', 'RESTRICT', 'NO ACTION'];
export const POLICIES = ['ABORT', 'FAIL', 'IGNORE', 'IGNORE', 'REPLACE', 'REPLACE', 'ROLLBACK'];
export const DATA_COLUMNS = ['a', 'b', 'c'];

/**
 * Three tables, each with a unique `id` that gives its rows a total order, and a `log` that triggers write to.
 * `indexes` are those that must change no answer; unique ones are part of `definitions`.
 */
export function generateSchema(random) {
  const tables = [];
  const definitions = ['CREATE TABLE log (event, x, y)', `PRAGMA recursive_triggers = ${random.chance(20)}`];
  const indexes = [];
  for (const name of ['t0', 't1', 't2']) {
    const table = { name, columns: ['id', ...DATA_COLUMNS], conflictTargets: ['(id)'], parents: new Map() };
    definitions.push(createTable(random, table, tables));
    if (random.chance(25)) {
      const target = indexedColumns(random, table);
      // SQLite cannot match a target that names the rowid among other columns.
      if (!/\bid\b/.test(target)) table.conflictTargets.push(target);
      definitions.push(`CREATE UNIQUE INDEX ${name}_unique ON ${name} ${target}`);
    }
    indexes.push(
      ...random.several(1, 4, (n) => `CREATE INDEX ${name}_${n} ON ${name} ${indexedColumns(random, table)}`),
    );
    tables.push(table);
  }
  definitions.push(...random.several(0, 3, (n) => createTrigger(random, `trigger${n}`, tables)));
  return { tables, definitions, indexes };
}

function createTable(random, table, parents) {
  const onConflict = () => random.maybe(25, ` ON CONFLICT ${random.pick(POLICIES)}`);
  const typed = (name, type = random.pick(TYPES)) =>
    `${name} ${type}${random.maybe(25, ` COLLATE ${random.pick(COLLATIONS)}`)}`;
  const keyType = random.pick(TYPES);
  const [key, options] = random.pick([
    ['id INTEGER PRIMARY KEY', ''],
    ['id INTEGER PRIMARY KEY AUTOINCREMENT', ''],
    [`${typed('id', keyType)} NOT NULL UNIQUE`, random.maybe(40, ' WITHOUT ROWID')],
    [`${typed('id', keyType)} PRIMARY KEY${random.maybe(30, ' DESC')}`, ' WITHOUT ROWID'],
  ]);
  // Unless its parent is a rowid, a child has its parent's type: docs/differences.md tells what differs otherwise.
  table.childType = key.startsWith('id INTEGER PRIMARY KEY') && options === '' ? undefined : keyType;
  const parts = [key];
  for (const name of DATA_COLUMNS) {
    const parent = random.chance(15) ? random.pick([...parents, table]) : undefined;
    let column = typed(name, parent?.childType) + random.maybe(25, ` DEFAULT ${literal(random)}`);
    column += random.maybe(8, ` NOT NULL${onConflict()}`);
    if (random.chance(8)) {
      column += ` UNIQUE${onConflict()}`;
      table.conflictTargets.push(`(${name})`);
    }
    if (parent) {
      table.parents.set(name, parent.name);
      // SQLite lets REPLACE write an orphan to a table that refers to itself with SET NULL.
      const actions = ACTIONS.filter((action) => parent !== table || action !== 'SET NULL');
      column += ` REFERENCES ${parent.name} (id) ON DELETE ${random.pick(actions)} ON UPDATE ${random.pick(actions)}`;
      column += random.maybe(20, ' DEFERRABLE INITIALLY DEFERRED');
    }
    parts.push(column);
  }
  const expressions = new Expressions(random, DATA_COLUMNS);
  if (random.chance(25)) {
    const type = random.pick(TYPES);
    // SQLite's sorter turns a virtual column's whole real into an integer.
    parts.push(
      `${typed('g', type)} AS (${expressions.value()}) ${type === 'REAL' ? 'STORED' : random.pick(['STORED', 'VIRTUAL'])}`,
    );
    table.columns.push('g');
  }
  if (options !== '' && !key.includes('PRIMARY KEY')) {
    parts.push(`PRIMARY KEY (a${random.maybe(30, ' DESC')}, b)${onConflict()}`);
    table.conflictTargets.push('(a, b)');
  } else if (random.chance(10)) parts.push(`UNIQUE (c, a)${onConflict()}`);
  if (random.chance(12)) parts.push(`CHECK (${expressions.column()} <> ${literal(random)})`);
  // Without a CHECK, SQLite has not yet converted the `excluded` row when it meets a conflict on the rowid.
  if (table.childType === undefined) parts.push('CHECK (id IS id)');
  return `CREATE TABLE ${table.name} (${parts.join(', ')})${options}`;
}

function indexedColumns(random, table) {
  const expressions = new Expressions(random, table.columns);
  const terms = random.some(table.columns, 3).map((column) => {
    const term = random.chance(85) ? column : random.pick([`lower(${column})`, `abs(${column})`, `(${column} + 1)`]);
    return term + random.maybe(15, ` COLLATE ${random.pick(COLLATIONS)}`) + random.maybe(30, ' DESC');
  });
  const filter = random.pick([
    `${expressions.column()} IS NOT NULL`,
    `${expressions.column()} > 1`,
    expressions.predicate(0),
  ]);
  return `(${terms.join(', ')})${random.maybe(20, ` WHERE ${filter}`)}`;
}

function createTrigger(random, name, tables) {
  const table = random.pick(tables);
  const other = random.pick(tables.filter((candidate) => candidate !== table)).name;
  const [event, rows] = random.pick([
    ['INSERT', ['new']],
    ['DELETE', ['old']],
    ['UPDATE', ['old', 'new']],
    ['UPDATE OF a, id', ['old', 'new']],
  ]);
  const expressions = new Expressions(
    random,
    rows.flatMap((row) => DATA_COLUMNS.map((column) => `${row}.${column}`)),
  );
  const log = `INSERT INTO log VALUES ('${name}', ${expressions.column()}, ${expressions.value()});`;
  const raise = `SELECT RAISE(${random.pick(['IGNORE', "ABORT, 'no'", "FAIL, 'no'"])}) WHERE ${expressions.predicate(0)};`;
  // What a BEFORE trigger does to the row in hand is undefined, and a write to another table can cascade to it.
  const [time, step] = random.pick([
    ['BEFORE', ''],
    ['BEFORE', raise],
    ['AFTER', ''],
    ['AFTER', raise],
    ['AFTER', `UPDATE ${other} SET c = ${expressions.value(1)} WHERE id = ${expressions.column()};`],
    ['AFTER', `DELETE FROM ${other} WHERE id = ${expressions.column()};`],
  ]);
  const when = random.maybe(30, ` WHEN ${expressions.predicate(1)}`);
  return `CREATE TRIGGER ${name} ${time} ${event} ON ${table.name}${when} BEGIN ${log} ${step} END`;
}
