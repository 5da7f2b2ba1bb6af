import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createDriver } from '../core/driver/index.js';
import { Database } from '../core/index.js';
import { serve } from './index.js';
import { scratchFolder } from './server.fixture.js';

test.each([
  [{ authToken: 'secret' }, 'use token'],
  [{ password: 'secret' }, 'use token'],
  [{ readOnly: true }, 'readonly: true'],
  [{ readonly: true }, 'readonly: true'],
  [{ ssl: true }, 'use tls'],
])('refuses %o', (options, advice) => expect(serve({ database: ':memory:', ...options })).rejects.toThrow(advice));

test('serves a read-only database as that, and warns of an option that it does not know', async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockReturnValue();
  onTestFinished(() => warn.mockRestore());
  const path = join(scratchFolder(), 'a.sheaf');
  new Database(path).exec('CREATE TABLE t (n)').close();
  const database = new Database(path, { readonly: true });
  const server = await serve({ database, cors: true });
  const driver = createDriver(server.url);
  await expect(driver.exec('INSERT INTO t VALUES (1)')).rejects.toMatchObject({ code: 'SQLITE_READONLY' });
  await driver.close();
  await server.close();
  database.close();
  expect(warn).toHaveBeenCalledWith('serve ignores the option cors', { code: 'SHEAF_IGNORED_OPTION' });
});
