import { loadAddon } from './addon.js';
import { COMPILED_LMDB_FILES, lmdbFiles } from './addon-files.js';

/** The addon's plain functions take its objects by their addresses. */
interface NativeObject {
  readonly address: number;
}

export interface Environment extends NativeObject {
  /** Reads take their key from the start of `keyBytes`, which must outlive the environment. */
  open(options: { path: string; mapSize: number; keyBytes: Buffer }, flags: number, addonFlags: 0): void;
  info(): { readonly mapSize: number };
  readerCheck(): void;
  beginTxn(flags: number): void;
  commitTxn(): void;
  abortTxn(): void;
  startWriting(instructions: number, onEnd: () => void): void;
  close(): void;
}

export interface ReadTransaction extends NativeObject {
  renew(): void;
}

export type Table = NativeObject;

export interface Compression {
  setBuffer(target: ArrayBufferLike, offset: number, length: number, dictionary: Buffer, dictionaryLength: 0): void;
}

/** What Sheaf uses of lmdb's native addon. None of this is lmdb's public API, so its version is pinned. */
export interface LmdbAddon {
  readonly Env: new () => Environment;
  readonly Txn: new (environment: Environment, flags: number) => ReadTransaction;
  /** It needs a transaction to be under way. */
  readonly Dbi: new (
    environment: Environment,
    flags: 0,
    name: null,
    keyType: number,
    compression: Compression,
  ) => Table;
  readonly Cursor: new (table: Table, transaction: number) => NativeObject & { close(): void };
  readonly Compression: new (options: { startingOffset: number }) => Compression;
  /** Gives the value's length, or a negative code. */
  getByBinary(table: number, keyLength: number, unlessTransaction: 0, transaction: number): number;
  /** These two move a cursor, and give the length of its key, zero at the end, or a negative code. */
  position(cursor: number, flags: 0, skipped: 0, keyLength: number, endKey: 0): number;
  iterate(cursor: number): number;
  /** Carries out one instruction, in the transaction that `beginTxn` began. */
  write(environment: number, instruction: number): void;
  resetTxn(transaction: number): void;
  getBufferAddress(bytes: Uint8Array): number;
  /** Throws the error that has this code. */
  lmdbError(code: number): never;
  getEnvsPointer(): void;
  enableThreadSafeCalls(): void;
}

let addon: LmdbAddon | undefined;

/** It is loaded with the first file, which spares a database in memory the time. */
export function lmdbAddon(): LmdbAddon {
  if (addon === undefined) {
    addon = loadAddon<LmdbAddon>(lmdbFiles(), COMPILED_LMDB_FILES);
    // Asking for this also makes the thread's list of buffers, without which closing a file crashes.
    addon.getEnvsPointer();
    addon.enableThreadSafeCalls();
  }
  return addon;
}
