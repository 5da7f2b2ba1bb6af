// Fails a checkpoint's write of LMDB's header while an iterator reads an earlier checkpoint. LMDB then refuses everything
// until its file is opened again, which has to wait for the iterator to end.
import { childInput, Database, report } from './harness.js';
import { failCall, failedCall } from './interceptor.js';

const db = new Database(childInput().path).exec('CREATE TABLE t (n); INSERT INTO t VALUES (1), (2)');
const rows = db.prepare('SELECT n FROM t').pluck().iterate();
rows.next();
const writer = new Database(db.name);
for (let nth = 1; !failedCall().includes('O_DSYNC') && nth < 100; nth++) {
  failCall(0);
  writer.exec('UPDATE t SET n = n + 1; PRAGMA wal_checkpoint; UPDATE t SET n = 7');
  failCall(nth);
  try {
    writer.pragma('wal_checkpoint');
  } catch (error) {
    if (error.code !== 'SQLITE_IOERR') throw error;
  }
}
const rest = [...rows];
writer.exec('INSERT INTO t VALUES (8)');
report({ call: failedCall(), rest, after: db.prepare('SELECT n FROM t').pluck().all() });
