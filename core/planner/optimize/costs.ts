/** What each step of a plan takes, in nanoseconds on a warm cache. Only their ratios matter. */
export const COST = {
  scanRow: 10,
  hashBuildRow: 70,
  hashProbe: 35,
  /** Any row that a join passes on. */
  joinRow: 10,
  sortRow: 250,
  /** A row that a sort with a small limit looks at and, mostly, drops. */
  topRow: 20,
} as const;

/** Finding one key in a tree of this many rows. Cache misses make it grow faster than the tree's height. */
export function lookupCost(rows: number): number {
  return 40 + 0.8 * Math.log2(rows + 2) ** 2;
}

/**
 * A scan is priced as if the table had at least this many rows. So a small table uses its indexes, as it will when it
 * has grown, and EXPLAIN on test data shows the plan that matters.
 */
export const MIN_SCANNED_ROWS = 1000;
