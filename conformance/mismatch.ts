import { isNativeError } from 'node:util/types';
import type { Sql } from './formats/annotated.js';

/** A statement of a file did not do what the file says. */
export class Mismatch extends Error {
  constructor(
    readonly file: string,
    readonly sql: Sql,
    readonly expected: string,
    readonly actual: string,
  ) {
    const labelled = (label: string, text: string): string =>
      label.padEnd(10) + text.replaceAll('\n', `\n${' '.repeat(10)}`);
    const lines = [labelled('sql', sql.text), labelled('expected', expected), labelled('actual', actual)];
    super([`${file}:${sql.line}`, ...lines].join('\n'));
  }

  static {
    Mismatch.prototype.name = 'Mismatch';
  }
}

/** Whether the database refused the statement. A crash is never the error that a test expects. */
export function isSqlError(error: unknown): error is Error & { readonly code: string } {
  return (
    (error instanceof Error || isNativeError(error)) && 'code' in error && String(error.code).startsWith('SQLITE_')
  );
}

export function describeError(error: unknown): string {
  return isSqlError(error) ? `${error.code}: ${error.message}` : String(error);
}
