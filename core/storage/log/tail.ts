import { closeSync, existsSync, fstatSync, openSync, readFileSync, readSync, rmSync, writeSync } from 'node:fs';
import { corrupt } from '../../values/error.js';
import { createLike, identify, identityOf } from '../engines/file-locks.js';
import { writeFully } from '../temporary-file.js';
import type { LogPosition } from './log-file.js';
import { startOfLog } from './log-file.js';

/*
 * `<path>-tail` tells the threads and processes that have a database open where its log ends. A writer moves it on only
 * once a commit is as durable as promised, so no reader sees a commit early. It is read before every statement, which
 * makes that one small read. It is never synced, and means nothing once everybody has closed the database.
 *
 * It holds ten 32-bit words, and from byte 64 the identity of LMDB's table of readers as text.
 */
const CHECKPOINT_LOW = 0;
const CHECKPOINT_HIGH = 1;
const COUNT = 2;
const END = 3;
const CHECKSUM = 4;
const SYNCED = 5;
const FLAGS = 6;
/** A read may overlap a write, so the words before this are checked against it. */
const CHECK = 7;
/** The writer that is next in line, and a number that it changes for as long as it waits. */
const WAITER = 8;
const HEARTBEAT = 9;
const WORDS = 10;
const STATE_BYTES = 4 * WAITER;
const READER_TABLE = 64;

const IS_CHECKPOINTING = 1;
const IS_READY = 2;
const IS_AS_FOUND = 4;

const MAX_TORN_READS = 10_000;

export interface TailState extends LogPosition {
  /** How many entries the log has. */
  readonly count: number;
  /** How much of the log is known to be on disk. */
  readonly synced: number;
  /** A checkpoint has begun, so the database's file may be ahead of this. It stays set if the writer dies. */
  readonly isCheckpointing: boolean;
  /** The log may take another entry. Otherwise the next commit is a checkpoint. */
  readonly isReady: boolean;
  /** Nothing has been written since the database was opened. */
  readonly isAsFound: boolean;
}

export function emptyTail(checkpoint: number, isReady: boolean): TailState {
  return { ...startOfLog(checkpoint), count: 0, synced: 0, isCheckpointing: false, isReady, isAsFound: false };
}

export class Tail {
  /** As last read or written. It is the same object for as long as the file says the same. */
  state: TailState = emptyTail(0, false);
  readonly #descriptor: number;
  readonly #identity: string;
  readonly #words = new Uint32Array(WORDS);
  readonly #known = new Uint32Array(WAITER);

  private constructor(
    readonly path: string,
    descriptor: number,
  ) {
    this.#descriptor = descriptor;
    this.#identity = identify(fstatSync(descriptor, { bigint: true }));
  }

  /** For the first to open a database. `readerTable` is the identity of LMDB's. */
  static create(path: string, model: string, state: TailState, readerTable: string): Tail {
    rmSync(path, { force: true });
    const descriptor = createLike(path, model);
    if (descriptor === undefined) throw new Error(`${path} is in the way`);
    try {
      const tail = new Tail(path, descriptor);
      tail.nameReaderTable(readerTable);
      tail.write(state);
      return tail;
    } catch (error) {
      closeSync(descriptor);
      rmSync(path, { force: true });
      throw error;
    }
  }

  /** Gives `undefined` if the file is missing, or was made for another table of readers. */
  static open(path: string, readerTable: string): Tail | undefined {
    if (!existsSync(path)) return undefined;
    const descriptor = openSync(path, 'r+');
    if (readFileSync(descriptor).toString('latin1', READER_TABLE).split(' ').includes(readerTable))
      return new Tail(path, descriptor);
    closeSync(descriptor);
    return undefined;
  }

  nameReaderTable(identity: string): void {
    writeFully(this.#descriptor, Buffer.from(identity.padEnd(READER_TABLE)), READER_TABLE);
  }

  get isInPlace(): boolean {
    return identityOf(this.path) === this.#identity;
  }

  read(): TailState {
    const words = this.#words;
    const known = this.#known;
    for (let tries = 0; tries < MAX_TORN_READS; tries++) {
      readSync(this.#descriptor, words, 0, 4 * WORDS, 0);
      let same = 0;
      while (same < known.length && words[same] === known[same]) same++;
      if (same === known.length && known[END] !== 0) return this.state;
      if (words[CHECK] !== checkOf(words)) continue;
      known.set(words.subarray(0, known.length));
      this.state = decode(words);
      return this.state;
    }
    throw corrupt(`${this.path} has been overwritten: close the database everywhere, and open it again`);
  }

  write(state: TailState): void {
    const known = this.#known;
    known[CHECKPOINT_LOW] = state.checkpoint % 2 ** 32;
    known[CHECKPOINT_HIGH] = state.checkpoint / 2 ** 32;
    known[COUNT] = state.count;
    known[END] = state.end;
    known[CHECKSUM] = state.checksum;
    known[SYNCED] = state.synced;
    known[FLAGS] =
      (state.isCheckpointing ? IS_CHECKPOINTING : 0) |
      (state.isReady ? IS_READY : 0) |
      (state.isAsFound ? IS_AS_FOUND : 0);
    known[CHECK] = checkOf(known);
    try {
      writeSync(this.#descriptor, known, 0, STATE_BYTES, 0);
    } catch (error) {
      known[END] = 0;
      throw error;
    }
    this.state = state;
  }

  /** The writer that is next in line, or zero, as of the last `read`. */
  get waiter(): number {
    return this.#words[WAITER];
  }

  get heartbeat(): number {
    return this.#words[HEARTBEAT];
  }

  writeWaiter(waiter: number, heartbeat: number): void {
    this.#words[WAITER] = waiter;
    this.#words[HEARTBEAT] = heartbeat;
    writeSync(this.#descriptor, this.#words, STATE_BYTES, 8, STATE_BYTES);
  }

  close(): void {
    closeSync(this.#descriptor);
  }
}

function checkOf(words: Uint32Array): number {
  let check = 0x5ea1ed;
  for (let i = 0; i < CHECK; i++) check = Math.imul(check ^ (check >>> 15) ^ words[i], 0x9e3779b1);
  return check >>> 0;
}

function decode(words: Uint32Array): TailState {
  return {
    checkpoint: words[CHECKPOINT_LOW] + words[CHECKPOINT_HIGH] * 2 ** 32,
    end: words[END],
    checksum: words[CHECKSUM],
    count: words[COUNT],
    synced: words[SYNCED],
    isCheckpointing: (words[FLAGS] & IS_CHECKPOINTING) !== 0,
    isReady: (words[FLAGS] & IS_READY) !== 0,
    isAsFound: (words[FLAGS] & IS_AS_FOUND) !== 0,
  };
}
