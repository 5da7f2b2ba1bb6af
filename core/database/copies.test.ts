import { chmodSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createDriver } from '../driver/index.js';
import { Database } from './database.js';
import { codeOf, countRows, fill, inProcess, scratchFolder } from './process.fixture.js';

function rowsIn(path) {
  const db = new Database(path, { readonly: true });
  expect(db.pragma('integrity_check', { simple: true })).toBe('ok');
  const count = countRows(db);
  db.close();
  return count;
}

describe.each(['file', 'memory'])('from a %s', (kind) => {
  function open(rows) {
    const folder = scratchFolder();
    const db = new Database(kind === 'file' ? join(folder, 'source') : ':memory:').exec(fill(rows));
    return { db, folder, copy: join(folder, 'copy') };
  }

  test('a backup holds the commit of its start, while the event loop turns, writes go on and the source closes', async () => {
    const { db, folder, copy } = open(8000);
    db.exec('BEGIN; DELETE FROM t WHERE id = 1');
    const backup = db.backup(copy);
    db.exec('COMMIT');
    let sawPartial = false;
    setImmediate(() => {
      sawPartial = !readdirSync(folder).includes('copy');
      db.exec('DELETE FROM t').close();
    });
    expect(await backup).toMatchObject({ remainingPages: 0 });
    expect(sawPartial).toBe(true);
    expect(rowsIn(copy)).toBe(8000);
    expect(readdirSync(folder).filter((name) => name !== 'source')).toEqual(['copy']);
    await expect(db.backup(copy)).rejects.toMatchObject({ code: 'SQLITE_MISUSE' });
  });

  test('a backup replaces only a database that nobody has open, and only once it is whole', async () => {
    const { db, folder, copy } = open(8000);
    const target = new Database(copy).exec(fill(3));
    await expect(db.backup(copy)).rejects.toMatchObject({ code: 'SQLITE_BUSY' });
    target.close();
    const progress = () => expect.fail('given up');
    await expect(db.backup(copy, { progress })).rejects.toThrow('given up');
    const overtaken = db.backup(copy);
    const latecomer = new Database(copy);
    await expect(overtaken).rejects.toMatchObject({ code: 'SQLITE_BUSY' });
    latecomer.close();
    expect(rowsIn(copy)).toBe(3);
    await db.backup(copy);
    expect(rowsIn(copy)).toBe(8000);

    writeFileSync(copy, 'a letter');
    await expect(db.backup(copy)).rejects.toMatchObject({ code: 'SQLITE_NOTADB' });
    await expect(db.backup(join(folder, 'no', 'folder'))).rejects.toMatchObject({ code: 'SQLITE_CANTOPEN' });
    db.close();
    expect(readFileSync(copy, 'utf8')).toBe('a letter');
    expect(readdirSync(folder).filter((name) => name !== 'source')).toEqual(['copy']);
  });

  test('VACUUM INTO writes a new file, outside a transaction', () => {
    const { db, copy } = open(10);
    const vacuum = db.prepare("VACUUM INTO ? || ''");
    expect(db.transaction(() => codeOf(() => vacuum.run(copy)))()).toBe('SQLITE_ERROR');
    vacuum.run(copy);
    expect(() => vacuum.run(copy)).toThrow('output file already exists');
    expect(() => db.exec('VACUUM INTO 1')).toThrow('non-text filename');
    expect(rowsIn(copy)).toBe(10);
    db.close();
  });

  test('a clone goes its own way, with the functions of its source', () => {
    const { db } = open(1000);
    db.function('twice', (n) => 2 * n).exec("CREATE TABLE d; INSERT INTO d VALUES {a: {b: 'first'}}");
    const clone = db.clone();
    db.exec("DELETE FROM t WHERE id > 10; INSERT INTO d VALUES {mine: 'source'}");
    clone.exec("DELETE FROM t WHERE id > 500; INSERT INTO d VALUES {other: 'clone'}");
    expect(countRows(db)).toBe(10);
    db.close();
    expect(clone.clone().prepare('SELECT twice(count(*)) FROM t').pluck().get()).toBe(1000);
    expect(clone.prepare('SELECT * FROM d').all()).toEqual([{ a: { b: 'first' } }, { other: 'clone' }]);
  });
});

test('a backup stops at a damaged block', async () => {
  const [source, copy] = ['source', 'copy'].map((name) => join(scratchFolder(), name));
  new Database(source).exec(fill(500)).close();
  const bytes = readFileSync(source);
  bytes[bytes.indexOf('0000321')] ^= 1;
  writeFileSync(source, bytes);
  const db = new Database(source);
  await expect(db.backup(copy)).rejects.toMatchObject({ code: 'SQLITE_CORRUPT' });
  expect(statSync(copy, { throwIfNoEntry: false })).toBeUndefined();
  db.close();
});

test('without fileAccess, SQL cannot write another file', async () => {
  const folder = scratchFolder();
  const sql = `VACUUM INTO '${join(folder, 'copy')}'`;
  const db = new Database(':memory:', { fileAccess: false });
  for (const each of [db, db.clone()]) expect(codeOf(() => each.exec(sql))).toBe('SQLITE_AUTH');
  for (const driver of [createDriver(new Database(), { fileAccess: false }), createDriver(db, { fileAccess: true })]) {
    await expect(driver.query(sql)).rejects.toMatchObject({ code: 'SQLITE_AUTH' });
    await driver.close();
  }
  expect(readdirSync(folder)).toEqual([]);
});

describe('VACUUM', () => {
  function emptied() {
    const folder = scratchFolder();
    const path = join(folder, 'db');
    return { folder, path, db: new Database(path).exec(`${fill(8000)}; DELETE FROM t WHERE id > 700`) };
  }

  test('gives space back, under the connections and iterators of its thread, and keeps the permissions', () => {
    const { path, db } = emptied();
    chmodSync(path, 0o640);
    const before = statSync(path).size;
    const other = new Database(path);
    const ids = other.prepare('SELECT id FROM t').pluck().iterate();
    ids.next();
    db.exec('VACUUM');
    expect(statSync(path).size).toBeLessThan(before / 8);
    expect(statSync(path).mode & 0o777).toBe(0o640);
    other.exec(fill(5, 701));
    expect([...ids]).toHaveLength(699);
    for (const each of [db, other]) each.close();
    expect(rowsIn(path)).toBe(705);
  });

  test('leaves a reader of an earlier commit its snapshot', () => {
    const { path, db } = emptied();
    db.exec('VACUUM').close();
    const [writer, reader] = [new Database(path), new Database(path).exec('BEGIN READ ONLY')];
    writer.exec(`DELETE FROM t; VACUUM; ${fill(3)}; VACUUM`);
    expect([countRows(reader), countRows(reader.exec('COMMIT'))]).toEqual([700, 3]);
    for (const each of [writer, reader]) each.close();
  });

  test('is refused in a transaction, and while another process has the file', async () => {
    const { path, db } = emptied();
    expect(() => db.exec('BEGIN; VACUUM')).toThrow('cannot VACUUM from within a transaction');
    db.exec('DELETE FROM t WHERE id = 1; COMMIT');
    const other = inProcess(
      async ({ Database, path, say, hear }) => {
        const db = new Database(path);
        say('open');
        await hear();
        db.close();
      },
      { path },
    );
    await other.next();
    expect(() => db.exec('VACUUM')).toThrow('another thread or process has the database open');
    await other.kill();
    db.exec('VACUUM').close();
    expect(rowsIn(path)).toBe(699);
  });

  test('on a driver, keeps the commits around it, and leaves nothing when it is aborted', async () => {
    const { folder, path, db } = emptied();
    db.exec(fill(60_000, 1000)).close();
    const driver = createDriver(path);
    const abort = new AbortController();
    const watch = () => (readdirSync(folder).includes('db-vacuum') ? abort.abort() : setImmediate(watch));
    watch();
    await expect(driver.query('VACUUM', [], { signal: abort.signal })).rejects.toMatchObject({
      code: 'SQLITE_INTERRUPT',
    });
    expect(readdirSync(folder)).not.toContain('db-vacuum');
    const insert = (id) => driver.query('INSERT INTO t VALUES (?, 1)', [id]);
    await Promise.all([insert(-1), insert(-2), driver.query('VACUUM'), insert(-3)]);
    await driver.close();
    expect(rowsIn(path)).toBe(60_703);
  });
});
