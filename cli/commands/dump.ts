import { Command, Option } from 'commander';
import { withSnapshot } from '../connect.js';
import { dumpForPostgres } from '../dump/postgres.js';
import { dump } from '../dump/sheaf.js';
import { withOutput } from '../output/output.js';
import { FILE_OR_URL } from '../server-address.js';

export const command = new Command('dump')
  .description('write SQL that restores the database exactly, or that PostgreSQL loads')
  .argument('<database>', FILE_OR_URL)
  .argument('[file]', 'where to write (default: standard output)')
  .addOption(new Option('--dialect <name>', 'whose SQL to write').choices(['sheaf', 'postgres']).default('sheaf'))
  .action((path: string, file: string | undefined, { dialect }: { dialect: string }) =>
    withSnapshot(path, (snapshot) =>
      withOutput(file, path, (output) => (dialect === 'postgres' ? dumpForPostgres : dump)(snapshot, output)),
    ),
  );
