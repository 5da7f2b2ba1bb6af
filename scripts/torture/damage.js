// Flips one bit of a file at a time, then reads all of it and writes to it. The answers must be right, or an error.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Database, inFolder, seeded, startChild } from './harness.js';

const PAGE = 4096;
const META_BYTES = 168;

function build(path) {
  const db = new Database(path);
  db.pragma('synchronous = off');
  db.exec('CREATE TABLE t (id INTEGER PRIMARY KEY, n INTEGER, ...); CREATE INDEX by_n ON t (n)');
  const insert = db.prepare('INSERT INTO t VALUES ?');
  db.transaction(() => {
    for (let id = 0; id < 1500; id++) insert.run({ id, n: id % 97, text: `row ${id * 7919} `.repeat(6) });
  })();
  // Many small blocks give LMDB's own tree a second level, and later commits give it free pages.
  for (let i = 0; i < 20; i++) db.exec(`CREATE TABLE s${i} (a); INSERT INTO s${i} VALUES (printf('%0400d', ${i}))`);
  for (let i = 0; i < 9; i++) db.exec(`UPDATE t SET n = n + 1 WHERE id = ${i * 150}`);
  db.close();
  return readFileSync(path);
}

/** The bytes that say where the others are: the header of each of LMDB's own pages, and its list of nodes. */
function structureOf(bytes) {
  const offsets = [];
  for (let start = 2 * PAGE; start < bytes.length; start += PAGE) {
    if (bytes.readUInt32LE(start) !== start / PAGE || ![1, 2].includes(bytes.readUInt16LE(start + 18))) continue;
    const listEnd = 24 + bytes.readUInt16LE(start + 20);
    for (let at = 0; at < listEnd; at++) offsets.push(start + at);
    for (let at = 24; at < listEnd; at += 2) {
      const node = start + 24 + bytes.readUInt16LE(start + at);
      for (let i = 0; i < 38 && node + i < start + PAGE; i++) offsets.push(node + i);
    }
  }
  return offsets;
}

async function tryFlips(folder, bits) {
  const outcomes = { harmless: 0, refused: 0, killed: 0 };
  for (let done = 0; done < bits.length; ) {
    const batch = bits.slice(done, done + 2000);
    const { code, signal, reports, errors } = await startChild('damage-reader.js', { folder, bits: batch }).ended;
    assert.ok(code === 0 || signal !== null, errors);
    for (const outcome of reports) outcomes[outcome]++;
    done += reports.length;
    if (signal === null) continue;
    outcomes.killed++;
    done++;
  }
  return outcomes;
}

/** `headers` may be Infinity, for each bit of both. */
export function damage({ headers, structure, anywhere, seed }) {
  return inFolder(async (folder) => {
    const bytes = build(join(folder, 'whole.sheaf'));
    const random = seeded(seed);
    const sample = (count, pick) => Array.from({ length: count }, () => 8 * pick() + random(8));
    const headerBits = [0, PAGE].flatMap((start) =>
      Array.from({ length: 8 * META_BYTES }, (_, bit) => 8 * start + bit),
    );
    // The low bits of the two transaction numbers decide which commit is shown.
    const decisive = [0, PAGE].flatMap((start) => [0, 1, 2, 3, 4, 5].map((bit) => 8 * (start + 152) + bit));
    const encryptedFlag = 8 * 52 + 13;
    const someHeaderBits = () => [
      ...decisive,
      encryptedFlag,
      ...Array.from({ length: headers }, () => headerBits[random(headerBits.length)]),
    ];
    const offsets = structureOf(bytes);
    return {
      headers: await tryFlips(folder, headers === Infinity ? headerBits : someHeaderBits()),
      structure: await tryFlips(
        folder,
        sample(structure, () => offsets[random(offsets.length)]),
      ),
      anywhere: await tryFlips(
        folder,
        sample(anywhere, () => random(bytes.length)),
      ),
    };
  });
}
