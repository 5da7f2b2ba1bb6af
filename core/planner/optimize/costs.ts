/** What each step of a plan takes, in nanoseconds on a warm cache. Only their ratios matter. */
export const COST = {
  scanRow: 10,
  /** Finding a key that is near the last one found. */
  nearLookup: 45,
  /** Testing a condition on a row that a scan has read. */
  condition: 12,
  /** Coming to another leaf of a large table, and the more if it is not in the cache: a share of loading it, since plans are used again. */
  leaf: 400,
  coldLeaf: 4000,
  hashBuildRow: 90,
  hashProbe: 35,
  /** Sorting one value of an IN list, and opening a cursor on it. */
  listValue: 250,
  /** Any row that a join passes on. */
  joinRow: 10,
  sortRow: 250,
  /** A row that a sort with a small limit looks at and, mostly, drops. */
  topRow: 20,
} as const;

/** About as many rows as the processor's caches hold. */
export const CACHED_ROWS = 2 ** 13;

/** Waiting for memory, on one access to a random place among this many rows. */
export function missCost(rows: number): number {
  return rows <= CACHED_ROWS ? 0 : Math.min(200, 2.7 * Math.log2(rows / CACHED_ROWS) ** 2);
}

/** Finding one key in a tree of this many rows. */
export function lookupCost(rows: number): number {
  return 40 + 0.8 * Math.log2(Math.min(rows, CACHED_ROWS) + 2) ** 2 + 4 * missCost(rows);
}

/** The share of their waits that so many accesses in key order still have. The closer together they are, the less. */
export function shareOfWaits(accesses: number, rows: number): number {
  const reach = 64 * accesses;
  return rows >= reach ? 1 : rows / reach;
}

/**
 * A scan is priced as if the table had at least this many rows. So a small table uses its indexes, as it will when it
 * has grown, and EXPLAIN on test data shows the plan that matters.
 */
export const MIN_SCANNED_ROWS = 1000;
