import { COLLATIONS } from '../values/collation.js';
import { corrupt, SheafError } from '../values/error.js';
import { ASCENDING, type Ordering } from '../values/order.js';
import { PersistentMap } from '../values/persistent-map.js';
import { Block } from './block.js';
import { encodeBlock } from './encoding/block-image.js';
import { ByteReader, ByteWriter, keepBytes } from './encoding/bytes.js';
import { CHECKSUM_BYTES, seal, verify } from './encoding/checksum.js';
import { KeyOrder } from './key-order.js';
import type { TreeRecord } from './tree.js';

/** The version of everything that a database stores. A release reads its own and every earlier one. */
export const FORMAT_VERSION = 2;

/** One version of a database. */
export interface Manifest {
  readonly nextBlock: number;
  readonly nextTree: number;
  /** Numbers that belong to the whole database, such as the user's version. */
  readonly settings: ReadonlyMap<string, number>;
  readonly trees: PersistentMap<number, TreeRecord>;
}

/** The one tree that a new database has, keyed by its first column. Its user lists the other trees there. */
export const FIRST_TREE = 1;

export const EMPTY_MANIFEST: Manifest = {
  nextBlock: 1,
  nextTree: FIRST_TREE + 1,
  settings: new Map(),
  trees: PersistentMap.of([[FIRST_TREE, { order: new KeyOrder([ASCENDING]), root: 0, count: 0 }]]),
};

/*
 *   4 bytes   checksum, as of block 0
 *   5 bytes   "Sheaf"
 *   varints   format version, next block id, next tree id, entries in the journal. Those take the ids from the next on
 *   settings  varint count; for each, text name and double
 *   trees     varint count; for each, varints id, root, rows and key width, then a byte for each column of
 *             the key: twice its collation (BINARY, NOCASE, RTRIM, UNICODE), plus one if it descends
 *   fills     to the end; for each tree that has one, varints id and length, then a leaf with the fill as its one row
 */
const MAGIC = Buffer.from('Sheaf');

/** Every root must be stored by now. */
export function encodeManifest({ nextBlock, nextTree, settings, trees }: Manifest, journalLength: number): Buffer {
  const out = new ByteWriter(256 + 24 * trees.size);
  out.length = CHECKSUM_BYTES;
  out.raw(MAGIC);
  for (const number of [FORMAT_VERSION, nextBlock, nextTree, journalLength, settings.size]) out.varint(number);
  for (const [name, value] of settings) {
    out.text(name);
    out.double(value);
  }
  const records = trees.toMap();
  out.varint(records.size);
  for (const [id, { root, count, order }] of records) {
    if (typeof root !== 'number' || root < 0) throw new Error(`tree ${id} is not stored`);
    for (const number of [id, root, count, order.width]) out.varint(number);
    for (const ordering of order.orderings) out.byte(encodeOrdering(ordering));
  }
  for (const [id, { fill }] of records) {
    if (fill === undefined) continue;
    const leaf = encodeBlock(
      0,
      1,
      fill.map((value) => [value]),
    ).fill(0, 0, CHECKSUM_BYTES);
    for (const number of [id, leaf.length]) out.varint(number);
    out.raw(leaf);
  }
  return seal(out.view(), 0);
}

export function decodeManifest(bytes: Buffer): { readonly manifest: Manifest; readonly journalLength: number } {
  const start = CHECKSUM_BYTES + MAGIC.length;
  if (!bytes.subarray(CHECKSUM_BYTES, start).equals(MAGIC)) {
    throw new SheafError('file is not a database', 'SQLITE_NOTADB');
  }
  const input = new ByteReader(verify(bytes, 0), start);
  const format = input.varint();
  if (format > FORMAT_VERSION) {
    const message = `the database has format ${format}, and this release of Sheaf reads up to format ${FORMAT_VERSION}`;
    throw new SheafError(`${message}: upgrade sheafdb to open it`, 'SQLITE_NOTADB');
  }
  const nextBlock = input.varint();
  const nextTree = input.varint();
  const journalLength = input.varint();
  const settings = new Map<string, number>();
  for (let left = input.count(); left > 0; left--) settings.set(input.text(), input.double());
  const trees = new Map<number, TreeRecord>();
  for (let left = input.count(); left > 0; left--) {
    const [id, root, count] = [input.varint(), input.varint(), input.varint()];
    const orderings: Ordering[] = [];
    for (let columns = input.count(); columns > 0; columns--) orderings.push(decodeOrdering(input.byte()));
    if (orderings.length === 0) throw corrupt('a tree has no key');
    trees.set(id, { root, count, order: new KeyOrder(orderings) });
  }
  while (input.position < input.end) {
    const id = input.varint();
    const record = trees.get(id);
    if (record === undefined) throw corrupt('the manifest is longer than its trees');
    const leaf = input.bytes.subarray(input.advance(input.varint()), input.position);
    trees.set(id, { ...record, fill: Block.decode(keepBytes(leaf)).row(0) });
  }
  return { manifest: { nextBlock, nextTree, settings, trees: PersistentMap.of(trees) }, journalLength };
}

export function encodeOrdering({ collation, descending }: Ordering): number {
  return 2 * COLLATIONS.indexOf(collation) + (descending ? 1 : 0);
}

export function decodeOrdering(byte: number): Ordering {
  const collation = COLLATIONS[byte >> 1];
  if (collation === undefined) throw corrupt('a key has an unknown collation');
  return { collation, descending: (byte & 1) === 1 };
}
