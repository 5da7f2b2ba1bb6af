import type { Value } from '../../values/value.js';

/** The rows of one partition of a window, in order, and where its current row stands among them. */
export class Partition {
  size = 0;
  position = 0;
  peerGroup = 0;
  /** Where each group of peers starts, and then the partition's size. */
  readonly groupStarts: number[] = [];
  readonly #values: Value[] = [];

  constructor(readonly width: number) {}

  get peersStart(): number {
    return this.groupStarts[this.peerGroup];
  }

  get peersEnd(): number {
    return this.groupStarts[this.peerGroup + 1];
  }

  clear(): void {
    this.size = 0;
    this.position = -1;
    this.peerGroup = 0;
    this.groupStarts.length = 0;
  }

  add(values: readonly Value[], offset: number): void {
    const at = this.size++ * this.width;
    for (let column = 0; column < this.width; column++) this.#values[at + column] = values[offset + column];
  }

  cell(row: number, column: number): Value {
    return this.#values[row * this.width + column];
  }

  advance(): boolean {
    if (++this.position >= this.size) return false;
    if (this.position === this.peersEnd) this.peerGroup++;
    return true;
  }
}
