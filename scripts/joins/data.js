/*
 * A forum: people in towns, who write posts and vote on them. The data is unkind to a planner in the ways that real data is.
 * A few people write most posts, a town decides its country, and a post's date follows its id. Between them, the columns take
 * every encoding of a block, and each has some NULLs.
 */

/** For each table, its columns. `parent` is the table that a column refers to, and `value` makes the cell of row `id`. */
export function describeTables(random, size) {
  /** Small numbers are far the likeliest. */
  const skewed = (count) => 1 + Math.floor(count * (random.between(0, 9999) / 10_000) ** 3);
  const day = (n) => new Date(Date.UTC(2020, 0, 1 + n)).toISOString().slice(0, 10);
  const counts = { town: Math.ceil(size / 200), person: Math.ceil(size / 10), post: Math.ceil(size / 2), vote: size };
  const columns = {
    town: {
      name: { type: 'TEXT', value: (id) => `${random.pick(['Saint-Étienne', 'Bath', 'Ulm'])} ${id}` },
      country: { type: 'TEXT', value: (id) => `country ${id % 12}`, isIndexed: true },
    },
    person: {
      town: { type: 'INTEGER', parent: 'town', value: () => skewed(counts.town), isIndexed: true },
      country: { type: 'TEXT', value: (_, { town }) => `country ${town % 12}` },
      handle: { type: 'TEXT', value: (id) => `u${(Math.imul(id, 2654435761) >>> 0).toString(36)}`, isIndexed: true },
      age: { type: 'INTEGER', value: () => 14 + random.between(0, 70) },
      karma: { type: 'REAL', value: () => skewed(4000) / 4 },
    },
    post: {
      author: { type: 'INTEGER', parent: 'person', value: () => skewed(counts.person), isIndexed: true },
      day: { type: 'TEXT', value: (id) => day(Math.floor((1500 * id) / counts.post)), isIndexed: true },
      state: { type: 'TEXT', value: () => ['shown', 'hidden', 'draft', 'banned'][skewed(4) - 1], isIndexed: true },
      words: { type: 'REAL', value: () => skewed(2000) },
      extra: { type: '', value: (id) => random.pick([id, `${id % 9}`, id / 8]) },
    },
    vote: {
      post: {
        type: 'INTEGER',
        parent: 'post',
        value: (id) => 1 + Math.floor(((id - 1) * counts.post) / counts.vote),
        isIndexed: true,
      },
      voter: { type: 'INTEGER', parent: 'person', value: () => skewed(counts.person), isIndexed: true },
      score: { type: 'INTEGER', value: () => random.pick([-1, 1, 1, 1, 5]) },
      at: { type: 'INTEGER', value: (id) => 1.6e12 + id * 60_000 + random.between(0, 1e6) },
    },
  };
  return Object.entries(columns).map(([name, own]) => ({ name, count: counts[name], columns: own }));
}

/** Loads the same rows into each database, and gives them by their table's name. */
export function load(random, tables, databases) {
  const rowsByTable = {};
  for (const { name, count, columns } of tables) {
    const entries = Object.entries(columns);
    const rows = Array.from({ length: count }, (_, index) => {
      const row = { id: index + 1 };
      for (const [column, { value }] of entries) row[column] = value(row.id, row);
      for (const [column] of entries) if (random.chance(2)) row[column] = null;
      return row;
    });
    rowsByTable[name] = rows;
    for (const db of databases) {
      db.exec(
        `CREATE TABLE ${name} (id INTEGER PRIMARY KEY, ${entries.map(([column, { type }]) => `${column} ${type}`)})`,
      );
      const insert = db.prepare(`INSERT INTO ${name} VALUES (@id, ${entries.map(([column]) => `@${column}`)})`);
      db.transaction(() => {
        for (const row of rows) insert.run(row);
      })();
      for (const [column, { isIndexed }] of entries)
        if (isIndexed) db.exec(`CREATE INDEX ${name}_${column} ON ${name} (${column})`);
    }
  }
  return rowsByTable;
}
