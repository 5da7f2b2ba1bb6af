// One process or worker of the bank. It reads balances and writes them back, so that any lost update changes the total.
import assert from 'node:assert/strict';
import { isMainThread, parentPort, workerData } from 'node:worker_threads';
import { childInput, Database, report, seeded } from './harness.js';

const { path, id, transfers, seed, accounts, total } = isMainThread ? childInput() : workerData;
const random = seeded(seed);
const figures = { opens: 0, retries: 0, audits: 0 };
let done = 0;

function move(db) {
  const read = db.prepare('SELECT balance FROM accounts WHERE id = ?').pluck();
  const write = db.prepare('UPDATE accounts SET balance = ? WHERE id = ?');
  // A few accounts take most of the traffic.
  const [from, to] = [0, 1].map(() => 1 + random(random(2) === 0 ? 4 : accounts));
  const amount = random(read.get(from) + 1);
  write.run(read.get(from) - amount, from);
  write.run(read.get(to) + amount, to);
  db.prepare('UPDATE tellers SET transfers = transfers + 1 WHERE id = ?').run(id);
}

function transfer(db) {
  try {
    const transaction = db.transaction(move);
    (random(4) === 0 ? transaction : transaction.immediate)(db);
    done++;
  } catch (error) {
    if (error.code !== 'SQLITE_BUSY_SNAPSHOT') throw error;
    figures.retries++;
  }
}

/** Two statements, so that the snapshot must hold between them. */
function audit(db) {
  const sum = (where) => db.prepare(`SELECT total(balance) FROM accounts WHERE ${where}`).pluck().get();
  assert.equal(sum('id <= 2') + sum('id > 2 AND balance >= 0'), total);
  assert.equal(db.prepare('SELECT transfers FROM tellers WHERE id = ?').pluck().get(id), done);
  figures.audits++;
}

while (done < transfers) {
  const db = new Database(path, { timeout: 60_000 });
  figures.opens++;
  for (let left = random(12); left > 0 && done < transfers; left--) {
    transfer(db);
    if (random(2) === 0) db.transaction(audit).readOnly(db);
  }
  // The last connection is left for the exit to close.
  if (done < transfers) db.close();
}

if (isMainThread) report(figures);
else parentPort.postMessage(figures);
