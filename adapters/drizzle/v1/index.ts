// The adapter for Drizzle 1.0. The files that it takes from the folder above are compiled against both versions.
import './iterator.js';

export { contains, elements, path } from '../documents.js';
export type { RunResult } from '../runner.js';
export { withGenerators } from '../seed.js';
export type { SheafTransactionConfig } from '../transaction-config.js';
export { array, boolean, document, timestamp } from './columns.js';
export { drizzle, SheafDatabase, type SheafDrizzleConfig } from './database.js';
export { migrate } from './migrate.js';
export { SheafTransaction } from './session.js';
