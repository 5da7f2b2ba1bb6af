import { Command } from 'commander';
import { runDrizzleKit } from '../../adapters/drizzle/kit/index.js';
import { createDriver, type Driver } from '../../core/driver/index.js';
import { Database } from '../../core/index.js';
import { reportFailure } from '../failure.js';

/** drizzle-kit ends the process without closing its database. */
function open(path: string): Driver {
  const database = new Database(path);
  process.once('exit', () => database.close());
  return createDriver(database);
}

function fail(error: unknown): never {
  // The line may hold drizzle-kit's spinner.
  process.stderr.write('\n');
  reportFailure(error);
  process.exit(1);
}

export const command = new Command('drizzle-kit')
  .description("run the project's drizzle-kit, so that push, pull, migrate and studio open a Sheaf file")
  .argument('<arguments...>', "drizzle-kit's command and its flags")
  .allowUnknownOption()
  .action((args: string[]) => runDrizzleKit(args, { open, fail }));
