/** SQLite's extended result codes, as far as Sheaf raises them, and one of its own. */
export type ErrorCode =
  | 'SHEAF_STALE_VERSION'
  | 'SQLITE_ERROR'
  | 'SQLITE_ERROR_MISSING_COLLSEQ'
  | 'SQLITE_ABORT'
  | 'SQLITE_ABORT_ROLLBACK'
  | 'SQLITE_AUTH'
  | 'SQLITE_BUSY'
  | 'SQLITE_BUSY_SNAPSHOT'
  | 'SQLITE_CANTOPEN'
  | 'SQLITE_CONSTRAINT'
  | 'SQLITE_CONSTRAINT_CHECK'
  | 'SQLITE_CONSTRAINT_DATATYPE'
  | 'SQLITE_CONSTRAINT_FOREIGNKEY'
  | 'SQLITE_CONSTRAINT_NOTNULL'
  | 'SQLITE_CONSTRAINT_PRIMARYKEY'
  | 'SQLITE_CONSTRAINT_ROWID'
  | 'SQLITE_CONSTRAINT_TRIGGER'
  | 'SQLITE_CONSTRAINT_UNIQUE'
  | 'SQLITE_CORRUPT'
  | 'SQLITE_FULL'
  | 'SQLITE_INTERRUPT'
  | 'SQLITE_IOERR'
  | 'SQLITE_LOCKED'
  | 'SQLITE_MISMATCH'
  | 'SQLITE_MISUSE'
  | 'SQLITE_NOTADB'
  | 'SQLITE_RANGE'
  | 'SQLITE_READONLY'
  | 'SQLITE_READONLY_DBMOVED'
  | 'SQLITE_TOOBIG';

/** SQLite's primary result codes, by the word that follows `SQLITE_` in the name of each extended code. */
const PRIMARY_CODES: Readonly<Record<string, number>> = {
  ERROR: 1,
  ABORT: 4,
  BUSY: 5,
  LOCKED: 6,
  READONLY: 8,
  INTERRUPT: 9,
  IOERR: 10,
  CORRUPT: 11,
  FULL: 13,
  CANTOPEN: 14,
  TOOBIG: 18,
  CONSTRAINT: 19,
  MISMATCH: 20,
  MISUSE: 21,
  AUTH: 23,
  RANGE: 25,
  NOTADB: 26,
};

/** What an error says about its cause, beyond the message. */
export interface ErrorDetails {
  /** The table whose constraint failed. */
  readonly table?: string;
  /** The columns or paths that the failed constraint covers. */
  readonly columns?: readonly string[];
  /** The name that DROP CONSTRAINT takes for the failed constraint, or DROP INDEX for a unique index. */
  readonly constraint?: string;
  /** Where in the SQL text the fault is, counted from 1. */
  readonly line?: number;
  readonly column?: number;
  readonly cause?: unknown;
}

/** About as deep as the calls go between a public method and an error in an ordinary statement. */
const ENGINE_FRAMES = 30;

/**
 * Every error that SQL or storage raises.
 *
 * @example
 * try {
 *   insert.run('ada@example.com');
 * } catch (error) {
 *   if (error instanceof SheafError && error.code === 'SQLITE_CONSTRAINT_UNIQUE') console.log(error.columns);
 * }
 */
export class SheafError extends Error implements ErrorDetails {
  readonly code: ErrorCode;
  declare readonly table?: string;
  declare readonly columns?: readonly string[];
  declare readonly constraint?: string;
  declare readonly line?: number;
  declare readonly column?: number;

  constructor(message: string, code: ErrorCode = 'SQLITE_ERROR', { cause, ...details }: ErrorDetails = {}) {
    // The engine's own frames would use up V8's limit of ten, and the trace would not reach the line that ran the statement.
    const limit = Error.stackTraceLimit;
    Reflect.set(Error, 'stackTraceLimit', limit > 0 ? limit + ENGINE_FRAMES : limit);
    super(message, cause === undefined ? undefined : { cause });
    Reflect.set(Error, 'stackTraceLimit', limit);
    this.code = code;
    Object.assign(this, details);
  }

  /** SQLite's primary result code, such as 19 for every `SQLITE_CONSTRAINT_…`. A code of Sheaf's own gives 1. */
  get errno(): number {
    return PRIMARY_CODES[this.code.split('_')[1]] ?? PRIMARY_CODES.ERROR;
  }

  static {
    SheafError.prototype.name = 'SheafError';
  }
}

/** The error for stored bytes that cannot be what Sheaf wrote. */
export function corrupt(what: string): SheafError {
  return new SheafError(`database disk image is malformed: ${what}`, 'SQLITE_CORRUPT');
}
