export { Database, Database as default } from './database/database.js';
export type { DatabaseOptions } from './database/options.js';
export type { ColumnDefinition, RunResult, Statement } from './database/statement.js';
export type { TransactionFunction } from './database/transaction-function.js';
export type { AggregateOptions, FunctionOptions } from './database/user-functions.js';
export type { Durability, EngineCommit, EngineSnapshot, StorageEngine } from './storage/engine.js';
export { type ErrorCode, SheafError } from './values/error.js';
