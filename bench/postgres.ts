import { join } from 'node:path';
import { SHOP_INDEXES, SHOP_TABLES, type Shop } from './shop.js';

/** PGlite, with the shop in it. Its answers have other types, so only its times are shown. */
export interface Postgres {
  /** Runs the query once with each list of parameters. */
  turn(sql: string, parameterLists: readonly (readonly unknown[])[]): () => Promise<unknown>;
  close(): Promise<void>;
}

export async function loadPostgres(shop: Shop, folder: string | undefined): Promise<Postgres> {
  const { PGlite } = await import('@electric-sql/pglite');
  const db = await PGlite.create(folder && join(folder, 'pglite'));
  await db.exec(`SET work_mem = '256MB'; SET session_replication_role = replica; ${SHOP_TABLES}`);
  for (const [table, size, row] of shop.tables()) {
    const lines = Array.from({ length: size }, (_, index) => `${row(index + 1).join(',')}\n`);
    await db.query(`COPY ${table} FROM '/dev/blob' (FORMAT csv)`, [], { blob: new Blob([lines.join('')]) });
  }
  await db.exec(`${SHOP_INDEXES} ANALYZE`);
  return {
    turn(sql, parameterLists) {
      let count = 0;
      const numbered = sql.replaceAll('?', () => `$${++count}`);
      return async () => {
        for (const parameters of parameterLists) await db.query(numbered, [...parameters]);
      };
    },
    close: () => db.close(),
  };
}
