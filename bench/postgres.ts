import type { PGlite } from '@electric-sql/pglite';
import type { PostgresWork } from './measure.js';
import { SHOP_INDEXES, SHOP_TABLES, type Shop } from './shop.js';

/** PGlite with the shop in it, which is loaded when it is first needed. */
export class Postgres {
  #db: Promise<PGlite> | undefined;

  /** Without a folder, it is in memory. */
  constructor(
    readonly shop: Shop,
    readonly folder: string | undefined,
  ) {}

  /** Work whose turn is `operations` runs of one query, which it is handed as a function. */
  work(
    sql: string,
    operations: number,
    turn: (query: (parameters: unknown[]) => Promise<unknown[]>, round: number) => Promise<unknown>,
  ): PostgresWork {
    let count = 0;
    const numbered = sql.replaceAll('?', () => `$${++count}`);
    return {
      operations,
      prepare: async () => {
        this.#db ??= this.#load();
        const db = await this.#db;
        return (round) => turn(async (parameters) => (await db.query(numbered, parameters)).rows, round);
      },
    };
  }

  async close(): Promise<void> {
    await (await this.#db)?.close();
  }

  async #load(): Promise<PGlite> {
    const { PGlite, types } = await import('@electric-sql/pglite');
    const db = await PGlite.create({
      dataDir: this.folder,
      parsers: { [types.NUMERIC]: Number },
      startParams: [...PGlite.defaultStartParams, '-c', 'shared_buffers=256MB', '-c', 'work_mem=256MB'],
    });
    // A replica checks no foreign keys, which makes the load quicker. The data is cached, so no page is far away.
    await db.exec(`SET session_replication_role = replica; SET random_page_cost = 1.1; ${SHOP_TABLES}`);
    for (const [table, size, row] of this.shop.tables()) {
      const lines = Array.from({ length: size }, (_, index) => `${row(index + 1).join(',')}\n`);
      await db.query(`COPY ${table} FROM '/dev/blob' (FORMAT csv)`, [], { blob: new Blob([lines.join('')]) });
    }
    await db.exec(SHOP_INDEXES);
    await db.exec('VACUUM ANALYZE');
    return db;
  }
}
