import { Command } from 'commander';
import { quoteName } from '../../core/driver/index.js';
import { type User, Users } from '../../server/index.js';
import { withConnection, withSnapshot } from '../connect.js';
import { dump } from '../dump/sheaf.js';
import { CommandError } from '../failure.js';
import { readPassword } from '../input/password.js';
import { addFormatFlags, chosenFormat, type FormatFlags, writeResult } from '../output/formats.js';
import { withOutput } from '../output/output.js';
import { Result } from '../output/result.js';
import { refuseUrl } from '../server-address.js';

const COLUMNS = ['name', 'email', 'created', 'archived', 'database'].map(quoteName);

const ONE_TABLE_FORMAT = /\.(?:csv|tsv|json|jsonl|ndjson)$/i;

export const command = new Command('user')
  .description('manage the users of "sheaf serve --users"')
  .addHelpText('after', '\nA password is asked for on the terminal, or read from standard input.');

async function withUsers<T>(folder: string, mustExist: boolean, work: (users: Users) => T): Promise<Awaited<T>> {
  refuseUrl(folder, "users are managed in their folder, and not through a URL: run this on the server's machine");
  const users = new Users(folder, { mustExist });
  try {
    return await work(users);
  } finally {
    users.close();
  }
}

function requireUser(users: Users, name: string): User {
  const user = users.get(name);
  if (user === undefined) throw new CommandError(`no such user: ${name}`);
  return user;
}

function named(verb: string, description: string): Command {
  return command.command(verb).description(description).argument('<folder>').argument('<name>');
}

named('add', 'add a user, with an empty database')
  .option('--email <address>')
  .action(async (folder: string, name: string, { email }: { email?: string }) => {
    const password = await readPassword();
    await withUsers(folder, false, (users) => users.add({ name, email, password }));
  });

addFormatFlags(command.command('list'))
  .description('print the users')
  .argument('<folder>')
  .action(async (folder: string, flags: FormatFlags) => {
    const list = await withUsers(folder, true, (users) => users.list());
    const sql = `SELECT ${COLUMNS.map((name) => `value.${name} AS ${name}`).join(', ')} FROM unnest(?)`;
    await withConnection(':memory:', {}, (connection) =>
      withOutput(undefined, folder, (output) =>
        writeResult(new Result(connection, sql, [list]), chosenFormat(flags) ?? 'table', output, flags),
      ),
    );
  });

named('passwd', "change a user's password, and revoke their tokens").action((folder: string, name: string) =>
  withUsers(folder, true, async (users) => {
    requireUser(users, name);
    await users.changePassword(name, await readPassword());
  }),
);

named('archive', 'lock a user out, and keep their database').action((folder: string, name: string) =>
  withUsers(folder, true, (users) => users.archive(name)),
);

named('restore', 'let an archived user in again').action((folder: string, name: string) =>
  withUsers(folder, true, (users) => users.restore(name)),
);

named('export', "copy a user's database to a file, or write it as SQL")
  .argument('[file]', 'a database, or SQL if its name ends in .sql (default: SQL on standard output)')
  .action((folder: string, name: string, file: string | undefined) =>
    withUsers(folder, true, async (users) => {
      const { database } = requireUser(users, name);
      if (file === undefined || file === '-' || /\.sql$/i.test(file)) {
        return withSnapshot(database, (snapshot) => withOutput(file, database, (output) => dump(snapshot, output)));
      }
      if (ONE_TABLE_FORMAT.test(file)) {
        throw new CommandError(
          `${file} could hold only one table: name a .sheaf or .sql file, or use sheaf export on ${database}`,
        );
      }
      return users.export(name, file);
    }),
  );

named('empty', "drop all that is in a user's database, and keep their account and tokens").action(
  (folder: string, name: string) => withUsers(folder, true, (users) => users.empty(name)),
);

named('remove', 'delete a user and their database, for good').action((folder: string, name: string) =>
  withUsers(folder, true, (users) => users.remove(name)),
);
