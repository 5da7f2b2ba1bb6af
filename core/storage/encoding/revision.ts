import type { Value } from '../../values/value.js';

/** A stretch of rows that lay side by side in the older column, and then some that are new. */
export interface Stretch {
  readonly start: number;
  readonly end: number;
  /** How many of the new values follow it. */
  readonly added: number;
}

/** What has become of an encoded column. Its reader can mostly write the new column by copying stretches of bytes. */
export interface Revision {
  /** The rows that there are now. */
  readonly size: number;
  readonly stretches: readonly Stretch[];
  /** The new values, in order. */
  readonly values: readonly Value[];
}
