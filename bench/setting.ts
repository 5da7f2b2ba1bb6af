import { closeSync, copyFileSync, existsSync, fsyncSync, mkdirSync, openSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Workload } from './measure.js';
import type { Postgres } from './postgres.js';
import { Shop } from './shop.js';
import { type Connection, openSide, type Side, type SideName } from './sides.js';

/** Makes each side's value when it is first asked for. */
export function perSide<Value>(make: (name: SideName) => Value): (name: SideName) => Value {
  const made: Partial<Record<SideName, Value>> = {};
  return (name) => (made[name] ??= make(name));
}

/** Copies a file and syncs the copy. Otherwise the first commit would wait for the whole copy to reach the disk. */
export function copyToDisk(source: string, target: string): void {
  copyFileSync(source, target);
  const file = openSync(target, 'r+');
  fsyncSync(file);
  closeSync(file);
}

/**
 * The databases of one group. They are closed at its end, so that no group runs with another's data in the heap.
 * The shop's files alone stay, for the groups that follow, and nothing writes to them.
 */
export class Setting {
  readonly shop: Shop;
  readonly #endings: (() => unknown)[] = [];

  /** Without a folder, the databases are in memory. */
  constructor(
    readonly rows: number,
    readonly folder: string | undefined,
    readonly postgres?: Postgres,
  ) {
    this.shop = new Shop(rows);
  }

  /** A connection for reading the shop. */
  readonly shopSide: (name: SideName) => Connection = perSide((name) =>
    this.folder === undefined
      ? this.#create(name, 'shop', (side) => this.shop.load(side))
      : this.open(name, this.shopFile(name)),
  );

  /** The path of the shop, loaded and closed. */
  shopFile(name: SideName): string {
    const path = this.#inFolder(`shop-${this.rows}.${name}`);
    if (!existsSync(path)) {
      const side = openSide(name, path);
      this.shop.load(side);
      side.db.close();
    }
    return path;
  }

  /** The path of a shop that the group may change. */
  readonly shopCopy: (name: SideName) => string = perSide((name) => {
    const path = this.scratchFile(`shop.${name}`);
    copyToDisk(this.shopFile(name), path);
    return path;
  });

  /** A path that is removed when the group ends. */
  scratchFile(name: string): string {
    mkdirSync(this.#inFolder('scratch'), { recursive: true });
    return this.#inFolder('scratch', name);
  }

  /** A new database for each side, made when first asked for. */
  lazily(label: string, load: (side: Side) => void): (name: SideName) => Connection {
    return perSide((name) => this.#create(name, label, load));
  }

  open(name: SideName, path: string): Connection {
    const { db } = openSide(name, path);
    this.atEnd(() => db.close());
    return db;
  }

  /** The same with a tenth of the rows. It ends when this one does. */
  tenth(folder: string | undefined): Setting {
    const smaller = new Setting(Math.ceil(this.rows / 10), folder);
    this.atEnd(() => smaller.#close());
    return smaller;
  }

  /** A workload that runs one query over the shop. */
  query(name: string, sql: string, ...parameters: unknown[]): Workload {
    return {
      name,
      prepare: (side) => {
        const statement = this.shopSide(side).prepare(sql);
        return () => statement.all(parameters);
      },
      postgres: this.postgres?.work(sql, 1, (query) => query(parameters)),
    };
  }

  /** How many operations a turn has. A run on few rows is meant to be quick, so it has fewer. */
  scaled(operations: number): number {
    return Math.ceil(operations * Math.min(1, this.rows / 100_000));
  }

  atEnd(ending: () => unknown): void {
    this.#endings.push(ending);
  }

  async end(): Promise<void> {
    await this.#close();
    if (this.folder !== undefined) rmSync(this.#inFolder('scratch'), { recursive: true, force: true });
  }

  async #close(): Promise<void> {
    for (const ending of this.#endings.splice(0).reverse()) await ending();
  }

  #create(name: SideName, label: string, load: (side: Side) => void): Connection {
    const db = this.open(name, this.folder === undefined ? ':memory:' : this.scratchFile(`${label}.${name}`));
    load({ name, db });
    return db;
  }

  #inFolder(...names: string[]): string {
    if (this.folder === undefined) throw new Error('this workload needs files');
    return join(this.folder, ...names);
  }
}
