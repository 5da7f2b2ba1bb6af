const literal = (value) => (typeof value === 'string' ? `'${value}'` : String(value));

/** Generates joins along the foreign keys, with filters whose values are taken from the rows. Each ends in a few totals. */
export class JoinQueries {
  #random;
  #tables;
  #rows;
  #aliases = 0;

  constructor(random, tables, rowsByTable) {
    this.#random = random;
    this.#tables = tables;
    this.#rows = rowsByTable;
  }

  next() {
    const random = this.#random;
    this.#aliases = 0;
    const members = [this.#member(random.pick(this.#tables))];
    let from = members[0].sql;
    for (let joins = random.between(0, 3); joins > 0; joins--) {
      // Two joins to many rows each would multiply one another.
      const mayFanOut = members.filter(({ fansOut }) => fansOut).length === 0;
      const neighbour = this.#neighbour(random.pick(members), mayFanOut);
      if (neighbour === undefined) continue;
      members.push(neighbour);
      from += ` ${random.chance(15) ? 'LEFT ' : ''}JOIN ${neighbour.sql} ON ${neighbour.on}`;
    }
    const conditions = random.several(1, 3, () => this.#condition(members));
    const totals = `count(*), ${members.map(({ alias }) => `sum(${alias}.id)`).join(', ')}`;
    const where = `FROM ${from} WHERE ${conditions.join(' AND ')}`;
    if (random.chance(60)) return `SELECT ${totals} ${where}`;
    const { sql: column } = this.#column(random.pick(members));
    if (random.chance(50)) return `SELECT count(*), max(n) FROM (SELECT count(*) AS n ${where} GROUP BY ${column})`;
    const ids = members.map(({ alias }) => `${alias}.id`).join(', ');
    return `SELECT ${ids} ${where} ORDER BY ${column} ${random.pick(['ASC', 'DESC'])}, ${ids} LIMIT 10`;
  }

  #member(table) {
    const alias = `${table.name[0]}${++this.#aliases}`;
    return { table, alias, sql: `${table.name} ${alias}` };
  }

  /** A parent of the member, or with `mayFanOut` a child. */
  #neighbour({ table, alias }, mayFanOut) {
    const links = this.#tables.flatMap((child) =>
      Object.entries(child.columns).flatMap(([column, { parent }]) => {
        if (child === table && parent)
          return [{ to: this.#tables.find(({ name }) => name === parent), own: column, other: 'id' }];
        return mayFanOut && parent === table.name ? [{ to: child, own: 'id', other: column, fansOut: true }] : [];
      }),
    );
    if (links.length === 0) return undefined;
    const { to, own, other, fansOut } = this.#random.pick(links);
    const member = this.#member(to);
    return {
      ...member,
      fansOut,
      on: `${member.alias}.${other} = ${alias}.${own}`,
      own: `${alias}.${own}`,
      other: `${member.alias}.${other}`,
    };
  }

  #column({ table, alias }) {
    const name = this.#random.pick(['id', ...Object.keys(table.columns)]);
    return { sql: `${alias}.${name}`, value: () => literal(this.#random.pick(this.#rows[table.name])[name]) };
  }

  #filter(member) {
    const random = this.#random;
    const { sql, value } = this.#column(member);
    return random.pick([
      () => `${sql} = ${value()}`,
      () => `${sql} ${random.pick(['<', '<=', '>', '>=', '<>'])} ${value()}`,
      () => `${sql} BETWEEN ${value()} AND ${value()}`,
      () => `${sql} ${random.maybe(15, 'NOT ')}IN (${random.several(2, 5, value).join(', ')})`,
      () => (random.chance(50) ? `${sql} IS NULL` : `${sql} LIKE '%${random.between(0, 9)}'`),
    ])();
  }

  #condition(members) {
    const random = this.#random;
    const filter = () => this.#filter(random.pick(members));
    if (random.chance(55)) return filter();
    if (random.chance(45))
      return `(${random.several(2, 3, () => `(${random.several(1, 2, filter).join(' AND ')})`).join(' OR ')})`;
    const inner = this.#neighbour(random.pick(members), true);
    const where = `FROM ${inner.sql} WHERE ${this.#filter(inner)}`;
    return random.pick([
      `${random.maybe(40, 'NOT ')}EXISTS (SELECT 1 ${where} AND ${inner.on})`,
      `${inner.own} IN (SELECT ${inner.other} ${where})`,
      `(SELECT count(*) ${where} AND ${inner.on}) > ${random.between(0, 3)}`,
    ]);
  }
}
