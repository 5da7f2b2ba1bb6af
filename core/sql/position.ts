import { type ErrorCode, SheafError } from '../values/error.js';

/** How much of a long line is shown on each side of the caret. */
const MARGIN = 50;
const CONTROL_CHARACTERS = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

/**
 * An error that points into SQL text. Lines and columns count from 1, and columns count UTF-16 code units.
 *
 * ```text
 * near "FORM": syntax error at line 1, column 10
 *   SELECT * FORM users
 *            ^
 * ```
 */
export function errorAt(source: string, offset: number, message: string, code?: ErrorCode): SheafError {
  let line = 1;
  let lineStart = 0;
  let lineEnd = source.indexOf('\n');
  while (lineEnd >= 0 && lineEnd < offset) {
    line++;
    lineStart = lineEnd + 1;
    lineEnd = source.indexOf('\n', lineStart);
  }
  if (lineEnd < 0) lineEnd = source.length;
  const column = offset - lineStart + 1;

  const from = Math.max(lineStart, offset - MARGIN);
  const to = Math.min(lineEnd, offset + MARGIN);
  const before = (from > lineStart ? '...' : '') + printable(source.slice(from, offset));
  const after = printable(source.slice(offset, to)) + (to < lineEnd ? '...' : '');
  const excerpt = `  ${before}${after}`.trimEnd();
  const caret = `  ${' '.repeat([...before].length)}^`;
  return new SheafError(`${message} at line ${line}, column ${column}\n${excerpt}\n${caret}`, code, { line, column });
}

/** A piece of SQL as a message may cite it: on one line, and of bounded length. */
export function cite(text: string): string {
  return text.length > 2 * MARGIN ? `${printable(text.slice(0, 2 * MARGIN))}...` : printable(text);
}

/** Messages reach terminals, where a control character would be obeyed. */
function printable(text: string): string {
  return text.toWellFormed().replace(CONTROL_CHARACTERS, ' ');
}
