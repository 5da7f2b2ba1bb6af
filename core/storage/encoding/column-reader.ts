import { readPath, type Step } from '../../values/path.js';
import type { Value } from '../../values/value.js';
import { newVector } from '../../values/vector.js';
import type { ByteWriter } from './bytes.js';
import type { Revision } from './revision.js';

/** One encoded column of a block. Each encoding has its own `decode` loop, so that V8 inlines its `cell`. */
export abstract class ColumnReader {
  /** Whether the cells are documents, which weigh many times more decoded, and are better read one at a time. */
  get holdsDocuments(): boolean {
    return false;
  }

  abstract cell(row: number): Value;

  /** Fills `vector` with every cell, and returns the bytes of heap that they take. */
  abstract decode(vector: Value[]): number;

  cells(size: number): Value[] {
    const vector = newVector(size);
    this.decode(vector);
    return vector;
  }

  /** Writes the column as it has been revised, if its encoding suits the new values too. Otherwise it writes nothing. */
  revise(_out: ByteWriter, _revision: Revision): boolean {
    return false;
  }

  path(row: number, path: readonly Step[]): Value {
    return readPath(this.cell(row), path);
  }
}
