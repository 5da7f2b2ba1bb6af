import type { SQLiteTransactionConfig } from 'drizzle-orm/sqlite-core';
import type { TransactionOptions } from '../../core/driver/index.js';

/** `behavior` has no effect: a transaction that may write always takes the writer's turn as it begins. */
export interface SheafTransactionConfig extends SQLiteTransactionConfig, TransactionOptions {
  /** Drizzle's name for `readOnly`. */
  readonly accessMode?: 'read only' | 'read write';
}

export function transactionOptions(config: SheafTransactionConfig = {}): TransactionOptions {
  const { accessMode, readOnly = accessMode === 'read only', readonly, signal } = config;
  return { readOnly, readonly, signal };
}
