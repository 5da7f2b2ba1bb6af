import { Command } from 'commander';
import { Database } from '../../core/index.js';
import { counted } from '../names.js';
import { visible } from '../output/terminal-text.js';
import { refuseUrl } from '../server-address.js';

export const command = new Command('recover')
  .description('copy a database whose log is damaged or missing to a new file, with every commit that is intact')
  .argument('<database>')
  .argument('<file>')
  .action((path: string, file: string) => {
    refuseUrl(
      path,
      "recover reads a database's file and its log, which a server does not send: run it on the server's machine",
    );
    const { problem, recoveredEntries } = Database.recover(path, file);
    if (problem === undefined) {
      console.log(visible(`No damage was found, and ${file} has all that the log holds.`));
      return;
    }
    const saved = `the last checkpoint and ${counted(recoveredEntries, 'record')} of the log`;
    console.log(visible(`${path}: ${problem}.`));
    console.log(visible(`${file} has ${saved}. Any later commits are not in it.`));
  });
