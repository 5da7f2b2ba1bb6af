import './iterator.js';

export { array, boolean, document, timestamp } from './columns.js';
export { drizzle, SheafDatabase, type SheafDrizzleConfig } from './database.js';
export { contains, elements, path } from './documents.js';
export { migrate } from './migrate.js';
export type { RunResult } from './runner.js';
export { withGenerators } from './seed.js';
export { SheafTransaction } from './session.js';
export type { SheafTransactionConfig } from './transaction-config.js';
