export { array, boolean, document, timestamp } from './columns.js';
export { drizzle, SheafDatabase, type SheafDrizzleConfig } from './database.js';
export { contains, elements, path } from './documents.js';
export { migrate } from './migrate.js';
export type { RunResult } from './prepared-query.js';
export { SheafTransaction, type SheafTransactionConfig } from './session.js';
