import { SheafError } from '../core/index.js';

/** What one client may take of the server. Times are in milliseconds. */
export interface Limits {
  /** The size of a request. The default is 16 MB. */
  readonly bodyBytes: number;
  /** Roughly, the size of the rows that queries put in one response. The default is 64 MB. */
  readonly resultBytes: number;
  /** The memory that one statement may hold. The default is 256 MB. */
  readonly statementBytes: number;
  /** The open streams of one database. The default is 512. */
  readonly streams: number;
  /** How long a statement may run, with any wait for the write lock. The default is 30 seconds. */
  readonly statementTimeout: number;
  /** How long a transaction may be idle before it is rolled back. The default is 10 seconds. */
  readonly transactionTimeout: number;
  /** How long any other stream may be idle before it is closed. The default is 5 minutes. */
  readonly idleTimeout: number;
  /** How long closing waits for requests before it interrupts them. The default is 5 seconds. */
  readonly drainTimeout: number;
}

const DEFAULTS: Limits = {
  bodyBytes: 16 * 2 ** 20,
  resultBytes: 64 * 2 ** 20,
  statementBytes: 256 * 2 ** 20,
  streams: 512,
  statementTimeout: 30_000,
  transactionTimeout: 10_000,
  idleTimeout: 300_000,
  drainTimeout: 5000,
};

/** A longer timer would fire at once. */
const GREATEST = 2 ** 31 - 1;

export function limitsFor(given: Partial<Limits> = {}): Limits {
  const chosen = Object.entries(given).filter(([, value]) => value !== undefined);
  for (const [name, value] of chosen) {
    if (!Object.hasOwn(DEFAULTS, name)) throw new SheafError(`there is no limit called ${name}`, 'SQLITE_MISUSE');
    if (!(typeof value === 'number' && value >= 1 && value <= GREATEST))
      throw new SheafError(`the limit ${name} must be from 1 to ${GREATEST}, not ${String(value)}`, 'SQLITE_MISUSE');
  }
  return { ...DEFAULTS, ...Object.fromEntries(chosen) };
}
