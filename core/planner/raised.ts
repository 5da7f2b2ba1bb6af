import type { SheafError } from '../values/error.js';

/**
 * Thrown by RAISE and by a failed constraint, to say how much must be undone. It never leaves the statement:
 * the user gets `error`.
 */
export class Raised {
  constructor(
    readonly action: 'ignore' | 'rollback' | 'abort' | 'fail',
    readonly error: SheafError,
  ) {}
}
