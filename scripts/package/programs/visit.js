// What a deployed application does: it uses a database in memory, and one in a file through Kysely.
import { Kysely } from 'kysely';
import Database from 'sheafdb';
import { SheafDialect } from 'sheafdb/kysely';

/** Records a visit, and says how many there have been. */
export async function visit() {
  const memory = new Database(':memory:', { workBytes: 2 ** 20 }).exec(
    "CREATE TABLE t (word); INSERT INTO t VALUES ('visits')",
  );
  // A transaction beyond its budget stores blocks, in a library that is loaded only then.
  memory.exec('CREATE TABLE filler AS SELECT randomblob(1000) FROM generate_series(1, 5000)');
  const db = new Kysely({ dialect: new SheafDialect({ filename: 'visits.sheaf' }) });
  await db.schema.createTable('visits').ifNotExists().addColumn('at', 'timestamp').execute();
  await db.insertInto('visits').values({ at: new Date() }).execute();
  const rows = await db.selectFrom('visits').selectAll().execute();
  await db.destroy();
  return `${rows.length} ${memory.prepare('SELECT word FROM t').pluck().get()}`;
}
