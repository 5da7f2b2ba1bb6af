// The adapter for Drizzle 1.0. The files that it takes from the folder above are compiled against both versions.
import './iterator.js';

export type { Edits } from '../../edits.js';
export { contains, elements, matches, path, rowDocument } from '../documents.js';
export { assign, forEach, mergeRow, unset } from '../edits.js';
export { every, mapElements, some, unnest } from '../iteration.js';
export type { RunResult } from '../runner.js';
export { withGenerators } from '../seed.js';
export type { SheafTransactionConfig } from '../transaction-config.js';
export { array, arrayOf, boolean, document, timestamp } from './columns.js';
export { drizzle, SheafDatabase, type SheafDrizzleConfig } from './database.js';
export { migrate } from './migrate.js';
export { SheafTransaction } from './session.js';
