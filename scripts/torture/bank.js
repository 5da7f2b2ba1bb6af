// Processes and workers move money between accounts, opening and closing as they go. The total must never change.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { Database, inFolder, runChild } from './harness.js';

const ACCOUNTS = 2000;
const TOTAL = ACCOUNTS * 100;

async function runWorker(workerData) {
  const worker = new Worker(new URL('bank-teller.js', import.meta.url), { workerData });
  const [[result]] = await Promise.all([once(worker, 'message'), once(worker, 'exit')]);
  return [result];
}

export function bank({ transfers, seed }) {
  return inFolder(async (folder) => {
    const path = join(folder, 'bank.sheaf');
    new Database(path)
      .exec(`
        CREATE TABLE accounts (id INTEGER PRIMARY KEY, balance INTEGER NOT NULL CHECK (balance >= 0));
        CREATE INDEX by_balance ON accounts (balance);
        CREATE TABLE tellers (id INTEGER PRIMARY KEY, transfers INTEGER);
        WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${ACCOUNTS})
        INSERT INTO accounts SELECT i, 100 FROM n;
        INSERT INTO tellers SELECT id - 1, 0 FROM accounts WHERE id <= 6`)
      .close();
    const input = (id) => ({ path, id, transfers, seed: seed * 10 + id, accounts: ACCOUNTS, total: TOTAL });
    const tellers = [0, 1, 2, 3, 4, 5].map((id) =>
      id < 4 ? runChild('bank-teller.js', input(id)) : runWorker(input(id)),
    );
    let isOver = false;
    const all = Promise.allSettled(tellers).then(() => {
      isOver = true;
    });

    const figures = { transfers: 6 * transfers, opens: 0, retries: 0, audits: 0, backups: 0 };
    try {
      while (!isOver) {
        const db = new Database(path, { readonly: true });
        const backup = db.backup(join(folder, 'copy.sheaf'));
        db.close();
        await backup;
        const copy = new Database(join(folder, 'copy.sheaf'));
        assert.equal(copy.prepare('SELECT sum(balance) FROM accounts').pluck().get(), TOTAL);
        copy.close();
        figures.backups++;
        await Promise.race([all, sleep(50)]);
      }
    } finally {
      await all;
    }
    for (const [result] of await Promise.all(tellers)) for (const name in result) figures[name] += result[name];

    const db = new Database(path);
    assert.equal(db.prepare('SELECT sum(balance) FROM accounts').pluck().get(), TOTAL);
    assert.deepEqual(db.prepare('SELECT transfers FROM tellers').pluck().all(), Array(6).fill(transfers));
    assert.equal(db.pragma('integrity_check', { simple: true }), 'ok');
    db.close();
    return figures;
  });
}
