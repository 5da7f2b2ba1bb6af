import { getSystemErrorMap } from 'node:util';
import { paint, visibleLines } from './output/terminal-text.js';

/** A fault in what the user gave the command. */
export class CommandError extends Error {}

/** The same error, with the place in the input that caused it. */
export function failureAt(file: string, line: number | undefined, cause: unknown): CommandError {
  return new CommandError(`${file}${line === undefined ? '' : `:${line}`}: ${messageOf(cause)}`, { cause });
}

export function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const systemMessage = 'errno' in error ? getSystemErrorMap().get(Number(error.errno))?.[1] : undefined;
  return systemMessage !== undefined && 'path' in error ? `${error.path}: ${systemMessage}` : error.message;
}

export function reportFailure(error: unknown): void {
  process.stderr.write(`${paint('red', 'Error:', process.stderr)} ${visibleLines(messageOf(error))}\n`);
}

/** Says what the command assumed or left out. It never goes among the data. */
export function note(message: string): void {
  const eraseProgress = process.stderr.isTTY ? '\r\x1b[K' : '';
  process.stderr.write(`${eraseProgress}${paint('yellow', 'Note:', process.stderr)} ${visibleLines(message)}\n`);
}
