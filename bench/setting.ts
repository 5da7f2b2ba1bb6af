import type { Workload } from './measure.js';
import { loadPostgres, type Postgres } from './postgres.js';
import { Shop } from './shop.js';
import { type Connection, openSides, type Side, type SideName } from './sides.js';

/** The databases that the workloads share. The shop is loaded when the first of them needs it. */
export class Setting {
  readonly shop: Shop;
  postgres: Postgres | undefined;
  #shopSides: Side[] | undefined;
  readonly #opened: Side[] = [];

  /** Without a folder, the databases are in memory. */
  constructor(
    readonly rows: number,
    readonly folder: string | undefined,
  ) {
    this.shop = new Shop(rows);
  }

  async addPostgres(): Promise<void> {
    this.postgres = await loadPostgres(this.shop, this.folder);
  }

  shopSide(name: SideName): Side {
    this.#shopSides ??= this.open('shop', (side) => this.shop.load(side));
    return this.#shopSides[name === 'sheaf' ? 0 : 1];
  }

  /** A database of its own for each side, made when first asked for. */
  lazily(label: string, load: (side: Side) => void): (name: SideName) => Connection {
    let sides: Side[] | undefined;
    return (name) => {
      sides ??= this.open(label, load);
      return sides[name === 'sheaf' ? 0 : 1].db;
    };
  }

  open(label: string, load: (side: Side) => void): Side[] {
    const sides = openSides(this.folder, label);
    this.#opened.push(...sides);
    sides.forEach(load);
    return sides;
  }

  /** A workload that runs one query over the shop. */
  query(name: string, sql: string, ...parameters: unknown[]): Workload {
    return {
      name,
      prepare: (side) => {
        const statement = this.shopSide(side).db.prepare(sql);
        return () => statement.all(parameters);
      },
      postgres: this.postgres?.turn(sql, [parameters]),
    };
  }

  /** Closes every database, and leaves the files. */
  async close(): Promise<void> {
    for (const { db } of this.#opened.splice(0)) db.close();
    await this.postgres?.close();
    this.postgres = undefined;
  }
}
