import { corrupt } from '../../values/error.js';
import type { ByteReader, ByteWriter } from './bytes.js';

const MAX_NAMES = 4096;
const MAX_NAME_LENGTH = 128;

/**
 * The field names of one tree's documents, which its blocks refer to by number. The list only grows, so any later
 * version of it reads an earlier block. It is bounded: where keys never repeat, the rest are spelled out in their blocks.
 */
export class FieldNames {
  #names: string[];
  readonly #inherited: number;
  readonly #capacity: number;
  #numbers: Map<string, number> | undefined;

  constructor(names: string[] = [], capacity = MAX_NAMES) {
    this.#names = names;
    this.#inherited = names.length;
    this.#capacity = capacity;
  }

  /** For temporary blocks, which have no list and spell out every name. */
  static readonly NONE: FieldNames = new FieldNames([], 0);

  static decode(input: ByteReader): FieldNames {
    return new FieldNames(Array.from({ length: input.count() }, () => input.text()));
  }

  encode(out: ByteWriter): void {
    out.varint(this.#names.length);
    for (const name of this.#names) out.text(name);
  }

  /** A list to add to, which leaves this one as it is in case the additions are never committed. */
  draft(): FieldNames {
    return new FieldNames(this.#names);
  }

  get hasGrown(): boolean {
    return this.#names.length > this.#inherited;
  }

  /** A name is its number plus one, or zero and its text. */
  writeName(out: ByteWriter, name: string): void {
    const number = this.#numberOf(name);
    out.varint(number + 1);
    if (number < 0) out.text(name);
  }

  readName(input: ByteReader): string {
    const number = input.varint() - 1;
    if (number >= this.#names.length) throw corrupt('a document has a field with no name');
    return number < 0 ? input.text() : this.#names[number];
  }

  #numberOf(name: string): number {
    this.#numbers ??= new Map(this.#names.map((known, number) => [known, number]));
    const known = this.#numbers.get(name);
    if (known !== undefined) return known;
    if (this.#names.length >= this.#capacity || name.length > MAX_NAME_LENGTH) return -1;
    if (!this.hasGrown) this.#names = [...this.#names];
    this.#numbers.set(name, this.#names.length);
    return this.#names.push(name) - 1;
  }
}
