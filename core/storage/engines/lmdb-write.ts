import { sleep } from '../sleep.js';
import { KEY_BYTES } from './head.js';
import type { Environment, LmdbAddon } from './lmdb-addon.js';

/*
 * lmdb's addon takes the changes of a transaction as a list of instructions. An instruction, in 32-bit words: what to do,
 * the LMDB database, the size of the key, and the key with padding. A put goes on with the size of the value, and its
 * address as a double. A word of zero ends the list, and gets the outcome.
 */
const PUT = 15;
const REMOVE = 13;
const MAIN_DATABASE = 1;
const KEY = 12;
const VALUE_SIZE = 28;
const REMOVE_BYTES = 32;
const PUT_BYTES = 40;
/** The addon writes the transaction's id in the word before the end of the list, which may be empty. */
const FIRST_INSTRUCTION = 8;
const IS_COMMITTED = 0x10000000;
const HAS_FAILED = 0x40000000;
/** lmdb's flags for a transaction that is committed before the call returns. */
const SYNCHRONOUS = 0x3;

/** All that one LMDB transaction changes. The removals come first. */
export interface Batch {
  readonly removed: readonly number[];
  readonly blocks: readonly (readonly [id: number, bytes: Uint8Array])[];
}

/** The instructions, and the offset of the word that ends them. */
function encode(addon: LmdbAddon, { removed, blocks }: Batch): { readonly instructions: Buffer; readonly end: number } {
  const length = FIRST_INSTRUCTION + REMOVE_BYTES * removed.length + PUT_BYTES * blocks.length + 8;
  const instructions = Buffer.from(new ArrayBuffer(length));
  let at = FIRST_INSTRUCTION;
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
    instructions.writeDoubleLE(addon.getBufferAddress(bytes), at + REMOVE_BYTES);
    at += PUT_BYTES;
  }
  return { instructions, end: at };
}

/** Makes the transaction in the calling thread, which must be the main one. */
export function writeInThisThread(addon: LmdbAddon, environment: Environment, batch: Batch): void {
  const { instructions, end } = encode(addon, batch);
  const address = addon.getBufferAddress(instructions);
  environment.beginTxn(SYNCHRONOUS);
  try {
    for (let at = FIRST_INSTRUCTION; at < end; ) {
      const length = instructions.readUInt32LE(at) === PUT ? PUT_BYTES : REMOVE_BYTES;
      addon.write(environment.address, address + at);
      at += length;
    }
  } catch (error) {
    environment.abortTxn();
    throw error;
  }
  environment.commitTxn();
}

/**
 * How a worker thread writes. `worker.terminate()` can stop JavaScript at any line, and lmdb hangs or aborts the process if
 * that is inside a write transaction. So a worker hands the whole transaction to lmdb's own background writer, and blocks
 * until that is done. Node lets such work finish before it ends the worker.
 *
 * Says whether the transaction was committed. lmdb tells the cause of a failure only to the event loop.
 */
export function writeInBackground(addon: LmdbAddon, environment: Environment, batch: Batch): boolean {
  const { instructions, end } = encode(addon, batch);
  // lmdb holds the callback, so all that the background writer reads outlives this call if the worker is terminated.
  const inUse: unknown[] = [environment, instructions, batch];
  environment.startWriting(addon.getBufferAddress(instructions) + FIRST_INSTRUCTION, () => inUse);
  const outcome = new Int32Array(instructions.buffer, end, 1);
  for (
    let pause = 0.05;
    (Atomics.load(outcome, 0) & (IS_COMMITTED | HAS_FAILED)) === 0;
    pause = Math.min(1, pause * 1.2)
  )
    sleep(pause);
  inUse.pop();
  return (Atomics.load(outcome, 0) & HAS_FAILED) === 0;
}
