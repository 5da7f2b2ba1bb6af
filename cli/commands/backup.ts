import { Command } from 'commander';
import { localDatabase, withConnection } from '../connect.js';

export const command = new Command('backup')
  .description('copy the latest commit to a file, while others go on reading and writing')
  .argument('<database>')
  .argument('<file>')
  .action(async (path: string, file: string) => {
    await withConnection(path, { readonly: true }, (_, target) => localDatabase(target).backup(file));
  });
