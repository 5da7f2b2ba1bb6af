export { warnOfIgnoredOptions } from '../database/options.js';
export { quoteName, quoteString } from '../sql/quote.js';
export { type ErrorCode, SheafError } from '../values/error.js';
export { interrupted } from './abort.js';
export type {
  AbortOptions,
  ArrayQueryOptions,
  Column,
  Connection,
  Description,
  Driver,
  ObjectRow,
  Params,
  Queryable,
  QueryOptions,
  Result,
  RowStream,
  Statement,
  StatementDescription,
  TransactionOptions,
} from './api.js';
export type { Awaitable, Backend, BackendConnection, BackendCursor, BackendStatement } from './backend.js';
export { createDriver, type DriverSource } from './create-driver.js';
export {
  type ElementOf,
  type PathIn,
  type PathStep,
  splitSubscripts,
  subscripts,
  type ValueAt,
} from './document-path.js';
export type { DocumentConnection, DocumentDriver, DocumentStore } from './documents/api.js';
export type { AsyncCollection } from './documents/async-collection.js';
export type { AsyncCollectionIndex } from './documents/async-collection-index.js';
export type { AsyncKeyValueStore } from './documents/async-key-value-store.js';
export type { AsyncRange } from './documents/async-range.js';
export { type SuspendedForeignKeys, suspendForeignKeys } from './foreign-keys.js';
export { literal } from './literal.js';
export type { DriverOptions } from './options.js';
export { requestedForeignKeys } from './pragma-text.js';
export { withSetUp } from './set-up-pool.js';
