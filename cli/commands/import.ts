import { Command } from 'commander';
import { withConnection } from '../connect.js';
import { CommandError } from '../failure.js';
import { addImportFlags, type ImportFlags } from '../import/flags.js';
import { importFile } from '../import/import-file.js';
import { createWhole } from '../import/new-database.js';
import { Source } from '../input/source.js';
import { visible } from '../output/terminal-text.js';
import { FILE_OR_URL } from '../server-address.js';

/** Rows that are written once gain nothing from a large cache. */
const MEMORY = { cacheBytes: 64 * 2 ** 20, workBytes: 64 * 2 ** 20 };

/** The first Ctrl-C, or request to stop, lets the import clear up. A second one ends the process at once. */
function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.once(signal, () => controller.abort(new CommandError('interrupted')));
  }
  return controller.signal;
}

export const command = addImportFlags(new Command('import'))
  .description('load a CSV, TSV, JSON, JSON Lines, SQL or SQLite file, whole or not at all')
  .argument('<database>', `${FILE_OR_URL}. A file is created if need be`)
  .argument('<file>', 'what to load, or - for standard input')
  .action(async (path: string, file: string, flags: ImportFlags) => {
    const summary = await Source.use(file, flags.encoding, (source) => {
      const signal = interruption();
      return createWhole(path, (target) =>
        withConnection(target, MEMORY, (connection) => importFile(connection, source, flags, signal)),
      );
    });
    console.log(visible(summary));
  });
