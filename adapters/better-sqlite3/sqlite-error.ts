import { SheafError } from '../../core/values/error.js';

/** An error that SQL or storage raised. */
export class SqliteError extends Error {
  /** SQLite's extended result code, such as `SQLITE_CONSTRAINT_UNIQUE`. */
  code: string;

  constructor(message: string, code: string, options?: ErrorOptions) {
    if (typeof code !== 'string') throw new TypeError('Expected second argument to be a string');
    super(String(message), options);
    this.code = code;
  }

  static {
    Object.defineProperty(SqliteError.prototype, 'name', { value: 'SqliteError', writable: true, configurable: true });
  }
}

/** What Sheaf adds to SQLite's messages: a position and an excerpt, the token that it expected, a near name, or a cause. */
const ADDITIONS = [
  / at line \d+, column \d+\n.*\n +\^$/,
  /(?<=syntax error|^incomplete input) \(expected .*\)$/,
  / \(did you mean .*\?\)$/,
  /(?<=^database is locked|^datatype mismatch): .*/,
];

/** A trigger's message is the user's own. */
function messageOf({ message, code }: SheafError): string {
  if (code === 'SQLITE_CONSTRAINT_TRIGGER') return message;
  return ADDITIONS.reduce((text, addition) => text.replace(addition, ''), message);
}

/**
 * What better-sqlite3 would throw in place of one of Sheaf's errors. Tools match on SQLite's messages, so whatever more
 * Sheaf has to say is left in the `cause`. Anything else, such as what a user's function threw, is given back as it is.
 */
export function translated(thrown: unknown): unknown {
  if (!(thrown instanceof SheafError)) return thrown;
  if (thrown.code === 'SQLITE_MISUSE' && thrown.message.startsWith('The supplied SQL string contains'))
    return new RangeError(thrown.message);
  const message = messageOf(thrown);
  return new SqliteError(message, thrown.code, message === thrown.message ? undefined : { cause: thrown });
}
