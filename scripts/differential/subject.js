/** One value for all those that are equal under some collation or as numbers. */
function canonical(value) {
  return typeof value === 'string' ? value.toLowerCase().trimEnd() : value;
}

function show(value) {
  if (typeof value === 'bigint') return `${value}`;
  // The last digits of a sum depend on the order of its terms.
  if (typeof value === 'number') return `real ${Number(value.toPrecision(12))}`;
  return value instanceof Uint8Array ? `x'${Buffer.from(value).toString('hex')}'` : JSON.stringify(value);
}

/** A database under comparison, Sheaf's or SQLite's. It gives each outcome as text, equal when the outcomes are. */
export class Subject {
  #database;

  constructor(name, database) {
    this.name = name;
    this.#database = database;
    database.function('canonical', { deterministic: true }, canonical);
  }

  outcome({ sql, ordered, anyOrder }) {
    try {
      const statement = this.#database.prepare(sql);
      if (!statement.reader) {
        const { changes } = statement.run();
        return /^(INSERT|UPDATE|DELETE)/.test(sql) ? `${changes} changes` : 'done';
      }
      const rows = statement
        .raw()
        .safeIntegers()
        .all()
        .map((row) => `(${row.map(show).join(', ')})`);
      return (ordered ? rows : rows.sort()).join(' ');
    } catch (error) {
      if (!error.code?.startsWith('SQLITE_')) return `crash ${error.stack}`;
      return `error ${anyOrder ? error.code.split('_', 2).join('_') : error.code}`;
    }
  }

  contents(tables) {
    const lines = tables.map((name) => `${name}: ${this.outcome({ sql: `SELECT * FROM ${name}` })}`);
    return [...lines, `in a transaction: ${this.#database.inTransaction}`].join('\n');
  }

  close() {
    this.#database.close();
  }
}
