import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { type ServeOptions, serve } from '../../server/index.js';
import { CommandError, note, reportFailure } from '../failure.js';
import { refuseUrl } from '../server-address.js';
import { wholeNumber } from '../whole-number.js';

interface Flags {
  readonly users?: string;
  readonly host: string;
  readonly port: number;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly maxBody?: number;
  readonly maxResult?: number;
  readonly maxMemory?: number;
  readonly maxStreams?: number;
  readonly statementTimeout?: number;
  readonly transactionTimeout?: number;
}

const SIGNALS = ['SIGTERM', 'SIGINT'] as const;

function tlsOf({ tlsCert, tlsKey }: Flags): ServeOptions['tls'] {
  if (tlsCert !== undefined && tlsKey !== undefined) return { cert: readFileSync(tlsCert), key: readFileSync(tlsKey) };
  if (tlsCert === undefined && tlsKey === undefined) return undefined;
  throw new CommandError('--tls-cert and --tls-key go together');
}

/** Resolves at the first signal. A second one ends the process at once. */
function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    const stop = (): void => {
      for (const signal of SIGNALS) process.off(signal, stop);
      resolve();
    };
    for (const signal of SIGNALS) process.on(signal, stop);
  });
}

export const command = new Command('serve')
  .description("serve a database over HTTP, to Sheaf's driver and to libSQL's clients")
  .argument('[database]')
  .option('--users <folder>', 'in place of one database, give each user of this folder their own')
  .option('--host <address>', 'any but a loopback address needs SHEAF_TOKEN or --users', '127.0.0.1')
  .option('--port <number>', '0 picks a free one', wholeNumber, 8080)
  .option('--tls-cert <file>', 'a certificate chain, as PEM')
  .option('--tls-key <file>', 'its private key, as PEM')
  .option('--max-body <bytes>', 'the size of a request', wholeNumber)
  .option('--max-result <bytes>', 'the size of the rows in a response', wholeNumber)
  .option('--max-memory <bytes>', 'the memory that one statement may hold', wholeNumber)
  .option('--max-streams <count>', 'the open streams of one database', wholeNumber)
  .option('--statement-timeout <ms>', 'how long a statement may run', wholeNumber)
  .option('--transaction-timeout <ms>', 'how long a transaction may be idle', wholeNumber)
  .addHelpText('after', '\nIf the environment has SHEAF_TOKEN, every request to the database must present it.')
  .action(async (database: string | undefined, flags: Flags) => {
    const { users, host, port, statementTimeout, transactionTimeout } = flags;
    if ((database === undefined) === (users === undefined)) throw new CommandError('name either a database or --users');
    refuseUrl(database ?? users, 'serve takes a path, and not a URL: --host and --port say where it listens');
    const token = users === undefined ? process.env.SHEAF_TOKEN : undefined;
    if (token === undefined && process.env.SHEAF_TOKEN !== undefined) note('with --users, SHEAF_TOKEN is not used');
    const sizes = { bodyBytes: flags.maxBody, resultBytes: flags.maxResult, streams: flags.maxStreams };
    const limits = { ...sizes, statementBytes: flags.maxMemory, statementTimeout, transactionTimeout };
    const server = await serve({
      database,
      users,
      token,
      host,
      port,
      tls: tlsOf(flags),
      limits,
      onError: reportFailure,
    });
    const stopped = stopSignal();
    process.stdout.write(`${server.url}\n`);
    await stopped;
    await server.close();
  });
