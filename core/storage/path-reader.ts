import { EACH, type Step } from '../values/path.js';
import { type Value, weigh } from '../values/value.js';
import { newVector } from '../values/vector.js';
import type { Block } from './block.js';

/** After this many rows in a row from one block, the reader is scanning it. */
const SCAN_READS = 6;
const MAX_PATHS_PER_BLOCK = 32;

/**
 * Reads one path from the documents of one column. When it finds itself scanning a stored block, it decodes the path for
 * all its rows and leaves that with the block, so that a field scans like a declared column from then on.
 */
export class PathReader {
  readonly #column: number;
  readonly #path: readonly Step[];
  readonly #key: string;
  #block: Block | undefined;
  #vector: Value[] | undefined;
  #reads = 0;

  constructor(column: number, path: readonly Step[]) {
    this.#column = column;
    this.#path = path;
    this.#key = JSON.stringify([column, ...path.map((step) => (step === EACH ? null : step))]);
  }

  read(block: Block, row: number): Value {
    return block === this.#block && this.#vector !== undefined ? this.#vector[row] : this.#readCold(block, row);
  }

  #readCold(block: Block, row: number): Value {
    if (block !== this.#block) {
      this.#block = block;
      this.#vector = block.paths?.get(this.#key);
      this.#reads = 0;
    }
    if (this.#vector === undefined && ++this.#reads === SCAN_READS && block.epoch === 0) this.#decode(block);
    return this.#vector === undefined ? block.path(this.#column, row, this.#path) : this.#vector[row];
  }

  #decode(block: Block): void {
    const vector = newVector(block.size);
    let weight = 0;
    for (let row = 0; row < block.size; row++) {
      vector[row] = block.path(this.#column, row, this.#path);
      weight += weigh(vector[row]);
    }
    this.#vector = vector;
    block.paths ??= new Map();
    if (block.paths.size >= MAX_PATHS_PER_BLOCK) return;
    block.paths.set(this.#key, vector);
    block.charge(weight);
  }
}
