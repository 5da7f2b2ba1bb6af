import { type Connection, createDriver, type DocumentDriver } from '../core/driver/index.js';
import { Database, type DatabaseOptions, SheafError } from '../core/index.js';
import { CommandError } from './failure.js';
import { SchemaCopy } from './schema-copy.js';
import { checkServerUrl, isUrl, TOKEN_ADVICE } from './server-address.js';

/** The database that a command was given: a file, one in memory, or one behind a server. */
export interface Target {
  /** Its path or its URL. */
  readonly name: string;
  readonly isInMemory: boolean;
  readonly driver: DocumentDriver;
  /** The undeclared fields that a statement reads, less any that a committed row is known to have. */
  suspectFields(sql: string): Promise<{ table: string; field: string }[]>;
}

const KEEP_ALIVE_MILLISECONDS = 1000;

type Work<Result> = (connection: Connection, target: Target) => Promise<Result>;

/** Opens a path or a server's URL for as long as `work` takes. A transaction that it leaves open is rolled back. */
export function withConnection<Result>(place: string, options: DatabaseOptions, work: Work<Result>): Promise<Result> {
  return (isUrl(place) ? withServer : withFile)(place, options, work);
}

/** Gives `work` one unchanging view of a database that must exist. Writers are not held up. */
export function withSnapshot<Result>(place: string, work: Work<Result>): Promise<Result> {
  return withConnection(place, { readonly: true }, (connection, target) =>
    connection.transaction(
      (snapshot) => (isUrl(place) ? keepingAlive(snapshot, () => work(snapshot, target)) : work(snapshot, target)),
      { readOnly: true },
    ),
  );
}

/** A server ends a transaction that seems abandoned, as one does while the reader of a pipe is busy. */
async function keepingAlive<Result>(snapshot: Connection, work: () => Promise<Result>): Promise<Result> {
  let failure: unknown;
  const timer = setInterval(() => {
    snapshot.query('SELECT 1').catch((error) => {
      failure ??= error;
    });
  }, KEEP_ALIVE_MILLISECONDS);
  try {
    return await work();
  } catch (error) {
    // The first call to fail has the cause. Later ones say only that the transaction has ended.
    throw failure ?? error;
  } finally {
    clearInterval(timer);
  }
}

async function withFile<Result>(path: string, options: DatabaseOptions, work: Work<Result>): Promise<Result> {
  const database = new Database(path, options);
  const driver = createDriver(database);
  try {
    const suspectFields = async (sql: string) => database.prepare(sql).unknownFields();
    const target = { name: database.name, isInMemory: database.memory, driver, suspectFields };
    return await work(await driver.connect(), target);
  } finally {
    await driver.close();
    database.close();
  }
}

/** The other options are the server's to choose. */
async function withServer<Result>(url: string, { readonly }: DatabaseOptions, work: Work<Result>): Promise<Result> {
  checkServerUrl(url);
  const token = process.env.SHEAF_TOKEN || undefined;
  if (token !== undefined && !/^[!-~]+$/.test(token)) {
    throw new CommandError('SHEAF_TOKEN must be printable ASCII, with no spaces or line breaks');
  }
  const driver = createDriver(url, { token, readonly });
  const schema = new SchemaCopy();
  try {
    const connection = await driver.connect();
    // A driver first calls its server at the first statement, which would then get the blame.
    await connection.query('SELECT 1').catch((error) => Promise.reject(explained(error, url, token !== undefined)));
    const suspectFields = async (sql: string) => (await schema.of(connection)).prepare(sql).unknownFields();
    return await work(connection, { name: url, isInMemory: false, driver, suspectFields });
  } finally {
    await driver.close();
    schema.close();
  }
}

/** Says why the first call to a server failed. */
function explained(error: unknown, url: string, hasToken: boolean): unknown {
  if (!(error instanceof SheafError)) return error;
  const { code, cause } = error;
  if (code === 'SQLITE_AUTH') {
    const problem = hasToken ? `refused the token in SHEAF_TOKEN: ${error.message}` : `needs a token: ${TOKEN_ADVICE}`;
    return new CommandError(`${url} ${problem}`, { cause: error });
  }
  if (code !== 'SQLITE_IOERR' || !(cause instanceof Error)) return error;
  // A name with several addresses fails once for each, and the whole has no message.
  const reasons: Error[] = cause instanceof AggregateError ? cause.errors : [cause];
  const reason = reasons.map(({ message }) => message.trim()).join(', ');
  return new CommandError(`cannot reach ${url}: ${reason}`, { cause: error });
}
