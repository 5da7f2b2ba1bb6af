import { JsonText } from '../../functions/definition.js';
import { Block } from '../../storage/block.js';
import { encodeBlock } from '../../storage/encoding/block-image.js';
import { TemporaryFile } from '../../storage/temporary-file.js';
import { Document, type Value } from '../../values/value.js';

/** Rows one after another in one array, and where the current one starts. Generated code reads every operator's rows so. */
export interface RowCursor {
  readonly values: readonly Value[];
  readonly offset: number;
  next(): boolean;
}

/** Some rows in the scratch file. */
export interface Chunk {
  readonly position: number;
  readonly length: number;
}

/** A chunk ends at either of these, so that reading one back is cheap. */
export const CHUNK_ROWS = 256;
export const CHUNK_WEIGHT = 1 << 16;

/** `JsonText`, and the `undefined` of DEFAULT, pass through operators as values do. They are stored as a document with this field. */
const DISGUISE = ['\0scratch'];

/** Where the operators of one statement put the rows that do not fit in memory. It is written once and goes with the statement. */
export class Scratch {
  readonly #file = new TemporaryFile();
  #end = 0;

  /** Writes rows of `width` values each. */
  write(values: readonly Value[], width: number): Chunk {
    const size = values.length / width;
    const columns = Array.from({ length: width }, (_, column) => {
      const vector: Value[] = [];
      for (let row = 0; row < size; row++) vector.push(disguised(values[row * width + column]));
      return vector;
    });
    const bytes = encodeBlock(0, size, columns);
    this.#file.write(bytes, this.#end);
    this.#end += bytes.length;
    return { position: this.#end - bytes.length, length: bytes.length };
  }

  read({ position, length }: Chunk): Block {
    return Block.decode(this.#file.read(position, length));
  }

  close(): void {
    this.#file.close();
  }
}

export function rowOfChunk(block: Block, row: number): Value[] {
  const values = block.row(row);
  const revealed: unknown[] = values;
  values.forEach((value, column) => {
    if (!(value instanceof Document) || value.names[0] !== DISGUISE[0]) return;
    const [inner] = value.values;
    revealed[column] = typeof inner === 'string' ? new JsonText(inner) : (inner ?? undefined);
  });
  return values;
}

function disguised(value: Value | JsonText | undefined): Value {
  if (value instanceof JsonText) return new Document(DISGUISE, [value.text]);
  if (value === undefined) return new Document(DISGUISE, [null]);
  return value instanceof Document && value.names[0] === DISGUISE[0] ? new Document(DISGUISE, [value]) : value;
}
