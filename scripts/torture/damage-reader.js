// Tries a copy of the file for each bit, with that bit flipped. It is a process of its own since damage might kill it.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { childInput, Database, report, SheafError } from './harness.js';

const { folder, bits } = childInput();
const whole = readFileSync(join(folder, 'whole.sheaf'));
const path = join(folder, 'damaged.sheaf');

function read(db) {
  const digest = "SELECT count(*), sum(id * n), group_concat(text, '') FROM t";
  const small = Array.from({ length: 20 }, (_, i) => `SELECT a FROM s${i}`).join(' UNION ALL ');
  const queries = [digest, 'SELECT sum(id * n) FROM t INDEXED BY by_n WHERE n >= 0', small];
  return JSON.stringify(queries.map((sql) => db.prepare(sql).raw().all()));
}

/** Gives what it reads, before and after some commits, as far as it gets. */
function use(bytes) {
  writeFileSync(path, bytes);
  const answers = [];
  let db;
  try {
    db = new Database(path);
    answers.push(read(db));
    db.pragma('synchronous = off');
    for (const sql of ['UPDATE t SET n = 0 WHERE id % 400 = 0', 'DELETE FROM s3', 'DELETE FROM t WHERE id < 300'])
      db.exec(sql);
    db.close();
    db = new Database(path);
    answers.push(read(db));
  } catch (error) {
    assert.ok(error instanceof SheafError && ['SQLITE_CORRUPT', 'SQLITE_NOTADB'].includes(error.code), error);
  }
  db?.close();
  return answers;
}

const expected = use(whole);
assert.equal(expected.length, 2);
for (const bit of bits) {
  const bytes = Buffer.from(whole);
  bytes[bit >> 3] ^= 1 << (bit & 7);
  const answers = use(bytes);
  assert.ok(
    answers.every((answer, i) => answer === expected[i]),
    `a wrong answer with bit ${bit} flipped`,
  );
  if (answers.length === 0) assert.ok(readFileSync(path).equals(bytes), `the file changed with bit ${bit} flipped`);
  report(answers.length === 2 ? 'harmless' : 'refused');
}
