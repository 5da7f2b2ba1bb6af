import type { Step } from '../../values/path.js';
import type { Value } from '../../values/value.js';
import type { ByteReader, ByteWriter } from './bytes.js';
import { MAX_ROWS } from './column-format.js';
import { ColumnReader } from './column-reader.js';
import { PackedIntegers } from './packed-integers.js';
import type { Revision } from './revision.js';
import { readShapes, type Shape } from './shapes.js';
import { TaggedReader, TaggedWriter } from './tagged-values.js';

const offsets = new Uint32Array(MAX_ROWS);

export class TaggedColumn extends ColumnReader {
  readonly #shapes: readonly Shape[];
  /** Whether it holds documents, and not so many shapes that those of deleted rows would be a burden to keep. */
  readonly #isWorthRevising: boolean;
  readonly #size: number;
  readonly #starts: PackedIntegers;
  readonly #base: number;
  readonly #values: TaggedReader;

  constructor(input: ByteReader, size: number) {
    super();
    const start = input.position;
    this.#shapes = readShapes(input);
    this.#isWorthRevising = this.holdsDocuments && 4 * (input.position - start) < input.end - start;
    this.#size = size;
    this.#starts = new PackedIntegers(input, size);
    this.#base = input.position;
    this.#values = new TaggedReader(input.bytes, input.position, input.end, this.#shapes);
  }

  override get holdsDocuments(): boolean {
    return this.#shapes.length > 0;
  }

  override revise(out: ByteWriter, { size, stretches, values }: Revision): boolean {
    if (!this.#isWorthRevising) return false;
    const tagged = TaggedWriter.begin(this.#shapes);
    let [row, next] = [0, 0];
    for (const { start, end, added } of stretches) {
      const shift = tagged.length - this.#startOf(start);
      for (let old = start; old < end; old++) offsets[row++] = this.#starts.at(old) + shift;
      tagged.range(this.#values.bytes, this.#base + this.#startOf(start), this.#base + this.#startOf(end));
      for (let i = 0; i < added; i++) {
        offsets[row++] = tagged.length;
        tagged.value(values[next++]);
      }
    }
    tagged.endColumn(out, offsets, size);
    return true;
  }

  cell(row: number): Value {
    return this.#values.valueAt(this.#base + this.#startOf(row), this.#base + this.#startOf(row + 1));
  }

  override path(row: number, path: readonly Step[]): Value {
    return this.#values.path(this.#base + this.#startOf(row), path);
  }

  decode(vector: Value[]): number {
    for (let row = 0; row < vector.length; row++) vector[row] = this.cell(row);
    return 64 * vector.length + 5 * Math.min(this.#values.end - this.#base, 1 << 16);
  }

  #startOf(row: number): number {
    return row === this.#size ? this.#values.end - this.#base : this.#starts.at(row);
  }
}
