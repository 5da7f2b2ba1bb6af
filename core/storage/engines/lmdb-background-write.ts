import { sleep } from '../sleep.js';
import { KEY_BYTES } from './head.js';

/*
 * How a worker thread writes to LMDB. `worker.terminate()` can stop JavaScript at any line, and lmdb hangs or aborts the
 * process if that is inside a write transaction. So a worker hands the whole transaction to lmdb's own background writer,
 * as a list of instructions, and blocks until that is done. Node lets such work finish before it ends the worker.
 *
 * An instruction, in 32-bit words: what to do, the LMDB database, the size of the key, and the key with padding. A put
 * goes on with the size of the value, and its address as a double. A word of zero ends the list, and gets the outcome.
 */
const PUT = 15;
const REMOVE = 13;
const MAIN_DATABASE = 1;
const KEY = 12;
const VALUE_SIZE = 28;
const REMOVE_BYTES = 32;
const PUT_BYTES = 40;
const IS_COMMITTED = 0x10000000;
const HAS_FAILED = 0x40000000;

/** All that one LMDB transaction changes. The removals come first. */
export interface Batch {
  readonly removed: readonly number[];
  readonly blocks: readonly (readonly [id: number, bytes: Uint8Array])[];
}

export interface BackgroundWriter {
  startWriting(instructions: number, onEnd: () => void): void;
  addressOf(bytes: Uint8Array): number;
}

/** Says whether the transaction was committed. lmdb tells the cause of a failure only to the event loop. */
export function writeInBackground(writer: BackgroundWriter, { removed, blocks }: Batch): boolean {
  const length = REMOVE_BYTES * removed.length + PUT_BYTES * blocks.length + 16;
  const instructions = Buffer.from(new ArrayBuffer(length));
  let at = 8;
  const instruct = (action: number, id: number): void => {
    instructions.writeUInt32LE(action, at);
    instructions.writeUInt32LE(MAIN_DATABASE, at + 4);
    instructions.writeUInt32LE(KEY_BYTES, at + 8);
    instructions.writeUIntBE(id, at + KEY, KEY_BYTES);
  };
  for (const id of removed) {
    instruct(REMOVE, id);
    at += REMOVE_BYTES;
  }
  for (const [id, bytes] of blocks) {
    instruct(PUT, id);
    instructions.writeUInt32LE(bytes.length, at + VALUE_SIZE);
    instructions.writeDoubleLE(writer.addressOf(bytes), at + REMOVE_BYTES);
    at += PUT_BYTES;
  }

  // lmdb holds the callback, so all that the background writer reads outlives this call if the worker is terminated.
  const inUse: unknown[] = [writer, instructions, blocks];
  writer.startWriting(writer.addressOf(instructions) + 8, () => inUse);
  const outcome = new Int32Array(instructions.buffer, at, 1);
  for (
    let pause = 0.05;
    (Atomics.load(outcome, 0) & (IS_COMMITTED | HAS_FAILED)) === 0;
    pause = Math.min(1, pause * 1.2)
  )
    sleep(pause);
  inUse.pop();
  return (Atomics.load(outcome, 0) & HAS_FAILED) === 0;
}
