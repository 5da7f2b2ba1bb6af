import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { expect, onTestFinished, test } from 'vitest';
import { createDriver } from '../../../core/driver/index.js';
import { hasBareDefault } from './bare-default.js';
import { connect } from './connection.js';
import { restoreIndexExpressions } from './index-expressions.js';
import { findDrizzleKit } from './installation.js';
import { FOR_SWALLOWED_ERRORS, HOOKS_KEY, patchedSources } from './patches.js';
import { columnSource, keptType } from './pulled-schema.js';

async function connectTo(script: string) {
  const driver = createDriver(':memory:');
  onTestFinished(() => driver.close());
  await driver.exec(script);
  return connect('', false, { open: () => driver, fail: (error) => expect.fail(`reported: ${error}`) });
}

test('a missing drizzle-kit, and one that the patches do not fit, are named', () => {
  const folder = mkdtempSync(join(tmpdir(), 'sheaf-kit-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  expect(() => findDrizzleKit(folder)).toThrow('drizzle-kit is not installed');
  const main = join(folder, 'bin.js');
  writeFileSync(main, '');
  expect(() => patchedSources({ folder, main, version: '2.0.0', isV1: true })).toThrow(
    'drizzle-kit 2.0.0 cannot be made to open',
  );
});

test('every error that drizzle-kit would swallow is a failure, and one that it handles is not', () => {
  const folder = mkdtempSync(join(tmpdir(), 'sheaf-kit-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const main = join(folder, 'bin.cjs');
  writeFileSync(
    main,
    `try { throw 'push'; } catch (e4) { console.error(e4); }
     try { throw 'handled'; } catch (e4) { console.error(e4); console.log('goes on'); }
     try { throw 'logged'; } catch (e4) { console.log(e4); }
     try { throw 'studio'; } catch (e4) { console.error(e4); process.exit(0); }
     try { throw 'task'; } catch (err2) { terminal.reject(err2); process.exit(1); }`,
  );
  const sources = patchedSources({ folder, main, version: '0.31.0', isV1: false }, FOR_SWALLOWED_ERRORS);
  const events: string[] = [];
  const record = (event: string) => events.push(event);
  runInNewContext(String(sources.get(main)), {
    [Symbol.for(HOOKS_KEY)]: { markFailed: () => record('failed:'), fail: (error) => record(`reported: ${error}`) },
    console: { error: record, log: record },
    process: { exit() {} },
    terminal: { reject() {} },
  });
  expect(events.join(' ')).toBe('failed: push handled goes on failed: logged failed: studio reported: task');
});

test("an index's paths and expressions are read as they were written", async () => {
  const db = await connectTo(`
    CREATE TABLE t (a DOCUMENT, b TEXT);
    CREATE INDEX i ON t (\`b\`,"a"['x,y'], coalesce(b, ')')) WHERE (b > '');
  `);
  const tables = { t: { indexes: { i: { columns: [] } } } };
  const { indexes } = await restoreIndexExpressions(db, tables, new Set());
  expect(tables.t.indexes.i.columns).toEqual(['b', `"a"['x,y']`, "coalesce(b, ')')"]);
  expect(Object.keys(indexes.i.columns)).toEqual([`"a"['x,y']`, "coalesce(b, ')')"]);
});

test('a default without parentheses is told from one with them', () => {
  const sql =
    'CREATE TABLE t (`a` timestamp, `b` timestamp DEFAULT CURRENT_TIMESTAMP, c timestamp DEFAULT (CURRENT_TIMESTAMP))';
  const found = ['a', 'b', 'c'].map((columnName) => hasBareDefault({ columnName, columnType: 'timestamp', sql }));
  expect(found).toEqual([false, true, false]);
});

test('a push that rebuilds a parent keeps its children and views, and one that fails changes nothing', async () => {
  const db = await connectTo(`
    CREATE TABLE p (id INTEGER PRIMARY KEY); CREATE TABLE c (p REFERENCES p ON DELETE CASCADE);
    CREATE INDEX old ON p (id); CREATE VIEW v AS SELECT id FROM p JOIN c ON c.p = id;
    INSERT INTO p VALUES (1); INSERT INTO c VALUES (1);
  `);
  await db.batch([
    'CREATE TABLE `__new_p` (\n\t`id` integer PRIMARY KEY NOT NULL\n);',
    'INSERT INTO `__new_p`("id") SELECT "id" FROM `p`;',
    'DROP TABLE `p`;',
    'ALTER TABLE `__new_p` RENAME TO `p`;',
    'CREATE INDEX `twice` ON `p` (`id`);',
    'DROP INDEX `old`;',
    'CREATE INDEX `twice` ON `p` (`id`);',
  ]);
  await expect(db.batch(['DROP INDEX `twice`;', 'DELETE FROM p'])).rejects.toThrow(/reported: .*FOREIGN KEY/);
  expect(await db.query('SELECT * FROM v')).toEqual([{ id: 1 }]);
  expect(await db.query("SELECT name FROM sqlite_schema WHERE type = 'index'")).toEqual([{ name: 'twice' }]);
});

test('a typed list is pulled with the case of its fields', () => {
  const type = keptType("ARRAY<DOCUMENT(unitName TEXT DEFAULT 'Kg')>");
  expect(columnSource(type, '"order_lines"')).toBe(
    `sheaf.arrayOf("DOCUMENT(unitName TEXT DEFAULT 'Kg')", "order_lines")`,
  );
});
