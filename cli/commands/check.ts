import { Command } from 'commander';
import { withSnapshot } from '../connect.js';
import { CommandError } from '../failure.js';
import { counted } from '../names.js';
import { visible } from '../output/terminal-text.js';
import { brokenForeignKeys } from '../schema.js';
import { FILE_OR_URL } from '../server-address.js';

export const command = new Command('check')
  .description('verify every block, index, constraint and foreign key')
  .argument('<database>', FILE_OR_URL)
  .action((path: string) =>
    withSnapshot(path, async (snapshot) => {
      const { rows } = await snapshot.query<[string]>('PRAGMA integrity_check', [], { rowMode: 'array' });
      const damage = rows.flat().filter((finding) => finding !== 'ok');
      // Keys cannot be followed through damaged tables.
      const problems = damage.length > 0 ? damage : await brokenForeignKeys(snapshot);
      for (const problem of problems) console.log(visible(problem));
      if (problems.length > 0) throw new CommandError(`${path} has ${counted(problems.length, 'problem')}`);
      console.log('ok');
    }),
  );
