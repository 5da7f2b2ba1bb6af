// Commits until it is killed: small and spilled transactions, commits in several stages, schema changes, VACUUM.
import { once } from 'node:events';
import { LmdbEngine } from '../../dist/core/storage/engines/lmdb.js';
import { childInput, Database, report, seeded } from './harness.js';
import { setTrap } from './kills-trap.js';

const { path, seed, trap } = childInput();
const random = seeded(seed);
if (trap !== undefined) setTrap(trap, random);

function commit(db) {
  db.exec('BEGIN IMMEDIATE');
  const id = db.prepare('UPDATE head SET latest = latest + 1 RETURNING latest').pluck().get();
  const size = random(10) === 0 ? 100 + random(300) : 1 + random(5);
  db.prepare('INSERT INTO ledger VALUES (?, ?)').run(id, size);
  const insert = db.prepare('INSERT INTO items VALUES (?, ?, ?)');
  for (let n = 0; n < size; n++) insert.run(id, n, `${random(1e9)} `.repeat(1 + random(12)));
  db.prepare('DELETE FROM items WHERE ledger < ?').run(id - 20);
  db.prepare('DELETE FROM ledger WHERE id < ?').run(id - 20);
  if (random(20) === 0) db.exec('DROP INDEX IF EXISTS by_size; CREATE INDEX by_size ON ledger (size)');
  db.exec('COMMIT');
  report(id);
}

function vacuum(db) {
  report('vacuum');
  try {
    db.exec('VACUUM');
  } catch (error) {
    if (error.code !== 'SQLITE_BUSY') throw error;
  }
  report('vacuumed');
}

const told = once(process, 'SIGCONT');
const patience = setTimeout(() => process.exit(1), 600_000);
report('loaded');
await told;
clearTimeout(patience);
report('opening');
for (;;) {
  const engine = new LmdbEngine(path, { transactionBytes: random(2) === 0 ? 4000 : undefined });
  const db = new Database(path, { engine, workBytes: random(2) === 0 ? 10_000 : undefined });
  db.pragma(`synchronous = ${['full', 'full', 'normal', 'off'][random(4)]}`);
  for (let left = 1 + random(4); left > 0; left--) commit(db);
  if (random(2) === 0) vacuum(db);
  db.close();
}
