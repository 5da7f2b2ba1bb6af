// Node's own runner, whose fake timers also replace those of `node:timers`, here before Sheaf is loaded.
import assert from 'node:assert/strict';
import { test } from 'node:test';

test('a writer commits, waits and times out', { timeout: 60_000 }, async ({ mock }) => {
  mock.timers.enable();
  const { createDriver } = await import('sheafdb/driver');
  const driver = createDriver('faked.sheaf', { timeout: 50 });
  await driver.exec('CREATE TABLE t (n)');
  const holder = await driver.connect();
  await holder.begin();
  await assert.rejects(driver.exec('INSERT INTO t VALUES (1)'), { code: 'SQLITE_BUSY' });
  await Promise.all([driver.exec('INSERT INTO t VALUES (2)'), holder.commit()]);
  assert.deepEqual((await driver.query('SELECT n FROM t')).rows, [{ n: 2 }]);
  await driver.close();
});
