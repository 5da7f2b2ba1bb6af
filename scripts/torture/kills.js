// Kills writers at random moments. No commit that was acknowledged may be lost, and none may be half there.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Database, inFolder, seeded, startChild } from './harness.js';

const SCHEMA = `
  CREATE TABLE ledger (id INTEGER PRIMARY KEY, size INTEGER NOT NULL);
  CREATE TABLE items (ledger INTEGER REFERENCES ledger, n INTEGER, text TEXT, PRIMARY KEY (ledger, n));
  CREATE INDEX items_by_text ON items (text);
  CREATE TABLE head (latest INTEGER);
  INSERT INTO head VALUES (0);`;

/** Writers start ahead of their turn, since starting takes longer than their life. */
const STARTED_AHEAD = 2;

function check(db, acknowledged) {
  const { latest } = db.prepare('SELECT latest FROM head').get();
  assert.ok(latest >= acknowledged, `commit ${acknowledged} was acknowledged, but the latest is ${latest}`);
  assert.ok(latest <= acknowledged + 1, `commit ${latest} came from nowhere`);
  const sizes = db.prepare('SELECT id, size FROM ledger ORDER BY id').raw().all();
  assert.equal(sizes.at(-1)?.[0] ?? 0, latest);
  assert.deepEqual(db.prepare('SELECT ledger, count(*) FROM items GROUP BY 1 ORDER BY 1').raw().all(), sizes);
  assert.equal(db.pragma('integrity_check', { simple: true }), 'ok');
  return latest;
}

/** It opens the database once `go` is called, and is killed a moment after this many further reports. */
function startWriter(path, seed, lifetime, delay) {
  let loaded;
  const isLoaded = new Promise((resolve) => {
    loaded = resolve;
  });
  let left = lifetime;
  const onReport = (message) => {
    if (message === 'loaded') loaded();
    else if (left-- === 0) setTimeout(() => child.kill('SIGKILL'), delay);
  };
  const { child, ended } = startChild('kills-writer.js', { path, seed }, { onReport });
  async function go() {
    await Promise.race([isLoaded, ended]);
    child.kill('SIGCONT');
    return ended;
  }
  return { child, go };
}

export function kills({ count, seed }) {
  return inFolder(async (folder) => {
    const path = join(folder, 'kills.sheaf');
    new Database(path).exec(SCHEMA).close();
    const random = seeded(seed);
    const figures = { kills: count, commits: 0, committedButUnacknowledged: 0, duringVacuum: 0 };
    const writers = [];
    try {
      for (let kill = 0, started = 0; kill < count; kill++) {
        while (started < Math.min(count, kill + STARTED_AHEAD)) {
          writers.push(startWriter(path, seed * 1e4 + started++, random(10), random(8)));
        }
        const [writer] = writers;
        // With another process there, LMDB recovers its locks from the dead one. Without, it makes new ones.
        const witness = kill % 2 === 0 ? new Database(path) : undefined;
        const { signal, reports, errors } = await writer.go();
        writers.shift();
        assert.equal(signal, 'SIGKILL', errors);
        const acknowledged = reports.findLast(Number.isInteger) ?? figures.commits;
        if (reports.at(-1) === 'vacuum') figures.duringVacuum++;
        const db = witness ?? new Database(path);
        // The dead writer's turn must be free, and its last commit must be the base of the next.
        db.exec('UPDATE head SET latest = latest');
        figures.commits = check(db, acknowledged);
        figures.committedButUnacknowledged += figures.commits - acknowledged;
        db.close();
        assert.deepEqual(readdirSync(folder), ['kills.sheaf']);
      }
    } finally {
      for (const { child } of writers) child.kill('SIGKILL');
    }
    return figures;
  });
}
