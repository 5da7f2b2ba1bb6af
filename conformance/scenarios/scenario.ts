import type { Driver } from '../../core/driver/index.js';

/**
 * What a back end may offer beyond SQLite's own SQL.
 *
 * - `types`: booleans and timestamps are stored and returned as such.
 * - `documents`: arrays, documents, open tables, paths and their indexes.
 * - `extensions`: the rest of Sheaf's SQL, such as `DEFAULT` in `VALUES`, sequences and `ALTER COLUMN`.
 */
export type Capability = (typeof CAPABILITIES)[number];

export const CAPABILITIES = ['types', 'documents', 'extensions'] as const;

/** A test written as code, for what a file of SQL cannot say. */
export interface Scenario {
  /** The row of the report's matrix that counts it. */
  feature: string;
  name: string;
  /** It is skipped on a back end that lacks one of these. */
  needs?: readonly Capability[];
  /** Gets a driver on a new, empty database, which the suite closes afterwards. Fails by throwing. */
  run(driver: Driver): Promise<void>;
}
