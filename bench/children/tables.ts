// Creates tables, each with an index, in one transaction, as a first migration does. Only that transaction is timed.
import { inTransaction, openSide } from '../sides.js';
import { printReport } from './report.js';

const [side, tables, file] = process.argv.slice(2);
const { db } = openSide(side === 'sheaf' ? 'sheaf' : 'sqlite', file);

const start = performance.now();
inTransaction(db, () => {
  for (let i = 0; i < Number(tables); i++) {
    db.exec(`CREATE TABLE table_${i} (id INTEGER PRIMARY KEY, name TEXT NOT NULL, owner_${i} INTEGER, created TEXT)`);
    db.exec(`CREATE INDEX index_${i} ON table_${i} (owner_${i})`);
  }
});
const nanoseconds = (performance.now() - start) * 1e6;

printReport(db.prepare('SELECT type, name, tbl_name FROM sqlite_schema ORDER BY name').all(), nanoseconds);
db.close();
