import { Command } from 'commander';
import { withConnection } from '../connect.js';
import { addImportFlags, type ImportFlags } from '../import/flags.js';
import { importFile } from '../import/import-file.js';
import { Source } from '../input/source.js';
import { visible } from '../output/terminal-text.js';

/** Rows that are written once gain nothing from a large cache. */
const MEMORY = { cacheBytes: 64 * 2 ** 20, workBytes: 64 * 2 ** 20 };

export const command = addImportFlags(new Command('import'))
  .description('load a CSV, TSV, JSON, JSON Lines, SQL or SQLite file, whole or not at all')
  .argument('<database>', 'a file, which is created if need be')
  .argument('<file>', 'what to load, or - for standard input')
  .action(async (path: string, file: string, flags: ImportFlags) => {
    const summary = await Source.use(file, flags.encoding, (source) =>
      withConnection(path, MEMORY, (connection) => importFile(connection, source, flags)),
    );
    console.log(visible(summary));
  });
