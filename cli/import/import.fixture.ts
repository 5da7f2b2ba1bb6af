import { vi } from 'vitest';
import { createDriver } from '../../core/driver/index.js';
import { Database } from '../../core/index.js';
import { literalRows, workspace } from '../command.fixture.js';
import { Source } from '../input/source.js';
import type { ImportFlags } from './flags.js';
import { importFile } from './import-file.js';

/** Imports in this process, into a database in memory, and describes its table `t`. */
export function importer() {
  const { write, folder } = workspace();
  const local = (text: string) => text.replaceAll(`${folder}/`, '');
  return async (name: string, contents: string | Buffer, flags: Partial<ImportFlags> = {}, setup = '') => {
    const stderr = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
    const database = new Database(':memory:');
    const driver = createDriver(database);
    try {
      const connection = await driver.connect();
      database.exec(setup);
      const error = await Source.use(write(name, contents), flags.encoding, (source) =>
        importFile(connection, source, { header: true, ...flags }),
      ).then(
        () => undefined,
        ({ message }) => local(message),
      );
      const columns = database.prepare("SELECT name || ' ' || type FROM pragma_table_xinfo('t')").pluck().all();
      const rows = columns.length === 0 ? undefined : literalRows(database, 't');
      return { error, columns, rows, notes: local(stderr.mock.calls.map(([text]) => text).join('')) };
    } finally {
      await driver.close();
      database.close();
      stderr.mockRestore();
    }
  };
}
