// Kills writers at random moments, and inside appends and checkpoints. No commit that was acknowledged may be lost, and
// none may be half there.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Database, inFolder, seeded, startChild } from './harness.js';
import { PLACES } from './kills-trap.js';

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

/** A writer with a trap is killed after this many reports if it has not reached it. */
const TRAP_PATIENCE = 500;

/** It opens the database once `go` is called, and is killed at its trap, or a moment after `lifetime` further reports. */
function startWriter(path, seed, { trap, lifetime, delay }) {
  let loaded;
  const isLoaded = new Promise((resolve) => {
    loaded = resolve;
  });
  let left = lifetime;
  const onReport = (message) => {
    if (message === 'loaded') loaded();
    else if (left-- === 0) setTimeout(() => child.kill('SIGKILL'), delay);
  };
  const { child, ended } = startChild('kills-writer.js', { path, seed, trap }, { onReport });
  async function go() {
    await Promise.race([isLoaded, ended]);
    child.kill('SIGCONT');
    return ended;
  }
  return { child, go, trap };
}

/** Half the writers get a trap and half a timer. They go in pairs, so that each place is tried with a witness and without. */
function chooseDeath(writer, random) {
  const place = PLACES[Math.floor(writer / 2) % (2 * PLACES.length)];
  if (place === undefined) return { lifetime: random(10), delay: random(8) };
  const passes = random(place === 'insideCheckpoint' ? 30 : 4);
  return { trap: { place, passes }, lifetime: TRAP_PATIENCE, delay: 0 };
}

export function kills({ count, seed }) {
  return inFolder(async (folder) => {
    const path = join(folder, 'kills.sheaf');
    new Database(path).exec(SCHEMA).close();
    const random = seeded(seed);
    const figures = { kills: count, commits: 0, committedButUnacknowledged: 0, duringVacuum: 0 };
    for (const place of PLACES) figures[place] = 0;
    const writers = [];
    try {
      for (let kill = 0, started = 0; kill < count; kill++) {
        while (started < Math.min(count, kill + STARTED_AHEAD)) {
          writers.push(startWriter(path, seed * 1e4 + started, chooseDeath(started, random)));
          started++;
        }
        const [writer] = writers;
        // With another process there, LMDB recovers its locks from the dead one. Without, it makes new ones.
        const witness = kill % 2 === 0 ? new Database(path) : undefined;
        const { signal, reports, errors } = await writer.go();
        writers.shift();
        assert.equal(signal, 'SIGKILL', errors);
        const acknowledged = reports.findLast(Number.isInteger) ?? figures.commits;
        if (reports.at(-1) === 'vacuum') figures.duringVacuum++;
        const killedAt = reports.at(-1)?.killedAt;
        assert.equal(killedAt, writer.trap?.place, 'the writer never reached its trap');
        if (killedAt !== undefined) figures[killedAt]++;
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
