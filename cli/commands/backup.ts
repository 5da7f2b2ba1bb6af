import { Command } from 'commander';
import { withConnection } from '../connect.js';
import { FILE_OR_URL, refuseUrl } from '../server-address.js';

export const command = new Command('backup')
  .description('copy the latest commit to a file, while others go on reading and writing')
  .argument('<database>', FILE_OR_URL)
  .argument('<file>')
  .action(async (path: string, file: string) => {
    refuseUrl(file, 'a backup is written to a file. To fill a server, pipe sheaf dump to sheaf import <url> -');
    await withConnection(path, { readonly: true }, (_, { driver }) => driver.backup(file));
  });
