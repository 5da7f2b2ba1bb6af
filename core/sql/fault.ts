import type { ErrorCode } from '../values/error.js';

/**
 * What the parser throws inside itself, to become a `SheafError` at its entry points. It has no stack trace and no line
 * number, so it is cheap enough to throw whenever `[x]` turns out not to be an array.
 */
export class Fault {
  constructor(
    readonly message: string,
    readonly offset: number,
    readonly code: ErrorCode = 'SQLITE_ERROR',
  ) {}
}

/** A limit was passed. No other reading of the text is tried after that. */
export class LimitFault extends Fault {}
