import {
  chmodSync,
  copyFileSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { open as openLmdb } from 'lmdb';
import { describe, expect, test } from 'vitest';
import { seal } from '../storage/encoding/checksum.js';
import { LmdbEngine } from '../storage/engines/lmdb.js';
import { FORMAT_VERSION } from '../storage/manifest.js';
import { Database } from './database.js';
import { codeOf, countRows, fill, inProcess, scratchFolder } from './process.fixture.js';

function filled(rows) {
  const folder = scratchFolder();
  const path = join(folder, 'db');
  new Database(path).exec(fill(rows)).close();
  return { folder, path };
}

describe('a file that is not a whole database is refused and left as it is', () => {
  function expectRefusal(path, code, message = /./) {
    const before = readFileSync(path);
    expect(() => new Database(path)).toThrow(
      expect.objectContaining({ code, message: expect.stringMatching(message) }),
    );
    expect(readFileSync(path).equals(before)).toBe(true);
    expect(readdirSync(join(path, '..'))).toEqual(['db']);
  }

  test.each([['x'], ['a line of text\n'.repeat(2000)], ['\0'.repeat(16384)]])('other bytes %#', (content) => {
    const path = join(scratchFolder(), 'db');
    writeFileSync(path, content);
    expectRefusal(path, 'SQLITE_NOTADB');
  });

  test("SQLite's", () => {
    const path = join(scratchFolder(), 'db');
    new Sqlite(path).exec('CREATE TABLE t (a)').close();
    expectRefusal(path, 'SQLITE_NOTADB', /SQLite's.*sheaf import/);
  });

  test("another program's LMDB", async () => {
    const path = join(scratchFolder(), 'db');
    const other = openLmdb({ path, noSubdir: true });
    other.putSync('key', 'value');
    await other.close();
    expectRefusal(path, 'SQLITE_NOTADB');
  });

  test('a newer format', () => {
    const { path } = filled(1);
    const engine = new LmdbEngine(path);
    const snapshot = engine.snapshot();
    const manifest = Buffer.from(snapshot.manifest);
    snapshot.release();
    manifest[manifest.indexOf('Sheaf') + 5] = FORMAT_VERSION + 1;
    engine.commit({
      base: snapshot.version,
      blocks: [],
      removed: [],
      manifest: () => seal(manifest, 0),
      durability: 'off',
    });
    engine.close();
    expectRefusal(path, 'SQLITE_NOTADB', new RegExp(`has format ${FORMAT_VERSION + 1}.*upgrade`));
  });

  test('one that is truncated, or has lost a header or its page size', () => {
    const { path } = filled(300);
    const whole = readFileSync(path);
    const cuts = Array.from({ length: whole.length / 4096 }, (_, page) => whole.subarray(0, 4096 * page + 100));
    for (const bytes of [...cuts, Buffer.from(whole).fill(0, 48, 52), Buffer.from(whole).fill(0, 4096, 8192)]) {
      writeFileSync(path, bytes);
      expectRefusal(path, 'SQLITE_CORRUPT');
    }
  });

  test('one whose header would bring back the commit before the last', () => {
    const { path } = filled(1);
    for (let commit = 0; commit < 4; commit++) {
      new Database(path).exec(fill(1, commit + 2)).close();
      const whole = readFileSync(path);
      const [latest] = [152, 4096 + 152].sort((a, b) => whole[b] - whole[a]);
      writeFileSync(path, Buffer.from(whole).fill(whole[latest] - 2, latest, latest + 1));
      expectRefusal(path, 'SQLITE_CORRUPT', /which commit is the latest|log .* is missing/);
      writeFileSync(path, whole);
    }
  });
});

test('a checkpoint whose pages reached the disk without its header leaves the one before', () => {
  const { folder, path } = filled(600);
  const db = new Database(path);
  for (let round = 0; round < 40; round++) {
    db.pragma('wal_checkpoint');
    const [headers, rows] = [readFileSync(path).subarray(0, 8192), countRows(db)];
    db.exec(round % 3 ? fill(round * 7, 1000 * (round + 1)) : `DELETE FROM t WHERE id % 5 <> ${round % 5}`);
    writeFileSync(join(folder, 'cut'), Buffer.concat([headers, readFileSync(path).subarray(8192)]));
    const cut = new Database(join(folder, 'cut'));
    expect(countRows(cut)).toBe(rows);
    cut.close();
  }
  db.close();
});

test('a staged commit that is killed halfway leaves nothing, and the next one clears its blocks away', async () => {
  const { path } = filled(10);
  const entry = new URL('../../dist/core/storage/engines/lmdb.js', import.meta.url);
  const writer = inProcess(
    ({ path }) => {
      const engine = new globalThis.LmdbEngine(path, { transactionBytes: 10_000 });
      function* blocks() {
        for (let id = 100; id < 200; id++) yield [id, Buffer.alloc(3000)];
        process.kill(process.pid, 'SIGKILL');
      }
      engine.commit({ base: engine.snapshot().version, blocks: blocks(), removed: [], durability: 'off' });
    },
    { path },
    { prelude: `globalThis.LmdbEngine = (await import('${entry}')).LmdbEngine;` },
  );
  expect(await writer.ended).toBe('SIGKILL');
  const engine = new LmdbEngine(path);
  const hasLeftovers = () => {
    const snapshot = engine.snapshot();
    const block = snapshot.read(150);
    snapshot.release();
    return block !== undefined;
  };
  const db = new Database('', { engine });
  expect([countRows(db), hasLeftovers()]).toEqual([10, true]);
  db.exec(fill(1, 11));
  expect([countRows(db), hasLeftovers()]).toEqual([11, false]);
  db.close();
});

test('a commit that reached the disk as its writer was killed is the base of the next', async () => {
  const path = join(scratchFolder(), 'db');
  const entry = new URL('../../dist/core/storage/engines/lmdb.js', import.meta.url);
  const engine = new LmdbEngine(path);
  const commitOnLatest = (on) => {
    const snapshot = on.snapshot();
    snapshot.release();
    on.commit({ base: snapshot.version, blocks: [], removed: [], manifest: () => Buffer.of(1), durability: 'full' });
  };
  // About one kill in four falls between the sync and LMDB's word to the readers.
  for (let round = 0, hasHit = false; round < 6 && !hasHit; round++) {
    const writer = inProcess(
      ({ path, say }) => {
        const own = new globalThis.LmdbEngine(path);
        own.tryLock();
        for (let commits = 0; ; commits++) {
          globalThis.commitOnLatest(own);
          if (commits === 20) say('going');
        }
      },
      { path },
      { prelude: `Object.assign(globalThis, await import('${entry}'), { commitOnLatest: ${commitOnLatest} });` },
    );
    await writer.next();
    await writer.kill();
    const shown = engine.snapshot();
    hasHit = !shown.isLatest();
    shown.release();
    expect(engine.tryLock()).toBe(true);
    expect(() => commitOnLatest(engine)).not.toThrow();
    engine.unlock();
  }
  engine.close();
});

test('a full disk is an error, after which the database is whole and usable', async () => {
  const { folder, path } = filled(2000);
  const writer = inProcess(
    async ({ Database, path, say, codeOf, large, small }) => {
      const db = new Database(path);
      const spilling = new Database(path, { workBytes: 10_000 });
      say([
        codeOf(() => db.exec(large)),
        codeOf(() => spilling.exec(large)),
        codeOf(() => db.exec(`BEGIN; ${large}; COMMIT`)),
        await new Database()
          .exec(large)
          .backup(`${path}.copy`)
          .catch((error) => error.code),
      ]);
      say([db.inTransaction, codeOf(() => db.exec(small))]);
    },
    { path, large: fill(15_000, 5000), small: fill(1, 2001) },
    { maxFileBlocks: 2000 },
  );
  expect(await writer.next()).toEqual(Array(4).fill('SQLITE_FULL'));
  expect(await writer.next()).toEqual([false, 'no error']);
  expect(await writer.ended).toBe(0);
  expect(readdirSync(folder)).toEqual(['db']);
  const db = new Database(path);
  expect([countRows(db), db.pragma('integrity_check', { simple: true })]).toEqual([2001, 'ok']);
  db.close();
});

test('steady churn does not grow the file, even after a reader was killed', async () => {
  const { path } = filled(1000);
  const db = new Database(path);
  db.pragma('synchronous = off');
  const reader = inProcess(
    async ({ Database, path, say, hear }) => {
      const db = new Database(path).exec('BEGIN READ ONLY');
      say('reading');
      await hear();
      db.close();
    },
    { path },
  );
  await reader.next();
  await reader.kill();
  const churn = db.transaction((round) => {
    db.prepare('DELETE FROM t WHERE id = (SELECT min(id) FROM t)').run();
    db.prepare('INSERT INTO t (text) VALUES (?)').run('x'.repeat(100 + ((round * 37) % 200)));
  });
  const sizeAfter = (rounds) => {
    for (let round = 0; round < rounds; round++) churn(round);
    return statSync(path).size;
  };
  const settled = sizeAfter(400);
  expect(sizeAfter(1200)).toBeLessThan(settled * 1.1);
  db.close();
});

describe('a file that has lost its name', () => {
  test.each([
    ['deleted', (path) => rmSync(path)],
    ['moved', (path) => renameSync(path, `${path}.moved`)],
    ['parted from its locks', (path) => rmSync(`${path}-turn`)],
  ])('is read but not written when %s', (_, change) => {
    const { path } = filled(5);
    const db = new Database(path);
    change(path);
    expect(codeOf(() => db.exec(fill(1, 6)))).toBe('SQLITE_READONLY_DBMOVED');
    expect(countRows(db)).toBe(5);
    db.close();
  });

  test('does not disturb the file that replaces it', () => {
    const { folder, path } = filled(5);
    const old = new Database(path).exec(fill(1, 6));
    copyFileSync(filled(50).path, `${path}.new`);
    renameSync(`${path}.new`, path);
    const db = new Database(path).exec(fill(1, 51));
    expect([countRows(old), countRows(db)]).toEqual([6, 51]);
    old.close();
    db.exec(fill(1, 52)).close();
    expect(readdirSync(folder)).toEqual(['db']);
  });
});

test('connections by any name and in any mode share one handle', () => {
  const { folder, path } = filled(1);
  symlinkSync(path, join(folder, 'link'));
  const reader = new Database(join(folder, 'link'), { readonly: true });
  const [first, second] = [new Database(path), new Database(join(folder, 'link'))];
  first.exec(`BEGIN; ${fill(1, 2)}`);
  expect(() => second.exec(fill(1, 3))).toThrow('another connection of this thread is writing');
  expect(countRows(reader)).toBe(1);
  first.exec('COMMIT').close();
  expect(countRows(reader)).toBe(2);
  for (const db of [reader, second]) db.close();
});

test('a database that is made through a link has its locks beside the file', () => {
  const folder = scratchFolder();
  symlinkSync('db', join(folder, 'link'));
  const db = new Database(join(folder, 'link'));
  expect(readdirSync(folder)).toContain('db-turn');
  db.close();
  symlinkSync('circle', join(folder, 'circle'));
  expect(codeOf(() => new Database(join(folder, 'circle')))).toBe('SQLITE_CANTOPEN');
});

test('a file or a folder that may not be written is read, and refuses writes', async () => {
  const [file, folder] = [filled(3), filled(4)];
  chmodSync(file.folder, 0o777);
  chmodSync(file.path, 0o444);
  chmodSync(folder.path, 0o666);
  chmodSync(folder.folder, 0o555);
  const user = inProcess(
    ({ Database, paths, say, codeOf }) => {
      // Permissions do not bind root, so it loads all that it needs and becomes nobody.
      new Database(`${paths[0]}.other`).close();
      if (process.getuid() === 0) process.setuid(65534);
      for (const path of paths) {
        const db = new Database(path);
        say([db.prepare('SELECT count(*) FROM t').pluck().get(), codeOf(() => db.exec('DELETE FROM t'))]);
      }
      say(codeOf(() => new Database(`${paths[1]}.new`)));
    },
    { paths: [file.path, folder.path] },
  );
  try {
    expect(await user.next()).toEqual([3, 'SQLITE_READONLY']);
    expect(await user.next()).toEqual([4, 'SQLITE_READONLY']);
    expect(await user.next()).toBe('SQLITE_CANTOPEN');
    expect(await user.ended).toBe(0);
  } finally {
    chmodSync(folder.folder, 0o755);
  }
});

test('where the lock library does not load, files are refused and memory works', async () => {
  const folder = scratchFolder();
  const prelude = `
    const dlopen = process.dlopen;
    process.dlopen = (module, name, ...rest) => {
      if (name.includes('fs-native-extensions')) throw new Error('no build for this system');
      return dlopen(module, name, ...rest);
    };`;
  const user = inProcess(
    async ({ Database, path, say, codeOf }) => {
      const memory = new Database().exec('CREATE TABLE t (a)');
      say([codeOf(() => new Database(path)), await memory.backup(path).catch((error) => error.code)]);
    },
    { path: join(folder, 'db') },
    { prelude },
  );
  expect(await user.next()).toEqual(['SQLITE_CANTOPEN', 'SQLITE_CANTOPEN']);
  expect(readdirSync(folder)).toEqual([]);
});

test.each(['readonly', 'readOnly'])('the option %s opens only a file that exists, and refuses writes', (option) => {
  const { path } = filled(1);
  using db = new Database(path, { [option]: true });
  expect([db.readonly, codeOf(() => db.exec('PRAGMA query_only = 0; DELETE FROM t'))]).toEqual([
    true,
    'SQLITE_READONLY',
  ]);
  expect(codeOf(() => new Database(`${path}.other`, { [option]: true }))).toBe('SQLITE_CANTOPEN');
});
