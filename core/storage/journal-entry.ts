import { corrupt, type SheafError } from '../values/error.js';
import type { Value } from '../values/value.js';
import { isArray } from '../values/value.js';
import { newVector } from '../values/vector.js';
import { Block } from './block.js';
import type { Change, TreeChange } from './change-list.js';
import { ByteReader, ByteWriter } from './encoding/bytes.js';
import { CHECKSUM_BYTES } from './encoding/checksum.js';
import { readShapes } from './encoding/shapes.js';
import { TaggedReader, TaggedWriter } from './encoding/tagged-values.js';
import { decodeOrdering, encodeOrdering } from './manifest.js';

/*
 * An entry of the journal holds the changes of one or more transactions that were committed together.
 *
 *   4 bytes   checksum, if the entry is stored as a block
 *   1 byte    FF
 *   for each transaction: the shapes of its documents, or a zero byte; a varint length; its changes
 *
 * A change is a byte for its kind, a varint for its tree, and then
 *
 *   0 1   insert, delete   a varint count and that many tagged values: the row, or its key
 *   2     update           the same, and then a varint count and a varint for each column that it sets
 *   3     create           a varint count, and a byte for each column of the key, as in the manifest
 *   4 5   clear, drop      nothing
 *   6     setting          a text and a double
 *   7     widen            as for an insert: the values that the older rows have in the new columns
 */
const ENTRY_MARK = 0xff;
const KINDS: readonly Change['kind'][] = ['insert', 'delete', 'update', 'create', 'clear', 'drop', 'setting', 'widen'];

/** A transaction that takes more than this is cheaper to store as blocks. */
const MAX_TRANSACTION_BYTES = 2 ** 20;

/** Builds one entry at a time, in a buffer that it uses again. */
export class EntryWriter {
  readonly #out = new ByteWriter();
  /** How many changes the entry has so far. */
  changes = 0;

  constructor() {
    this.reset();
  }

  get length(): number {
    return this.#out.length;
  }

  reset(): void {
    this.#out.reset();
    this.#out.length = CHECKSUM_BYTES;
    this.#out.byte(ENTRY_MARK);
    this.changes = 0;
  }

  /** Adds a transaction. It adds nothing, and returns false, if the transaction is too large for an entry. */
  add(changes: readonly TreeChange[]): boolean {
    const body = TaggedWriter.begin([]);
    for (let i = 0; i < changes.length; i++) {
      if (writeChange(body, changes[i])) continue;
      body.reset();
      return false;
    }
    body.endSequence(this.#out);
    this.changes += changes.length;
    return true;
  }

  /** The entry, until the next call of any other method. */
  view(): Buffer {
    return this.#out.view();
  }
}

/** Says whether the transaction still fits. */
function writeChange(out: TaggedWriter, { tree, change }: TreeChange): boolean {
  out.byte(KINDS.indexOf(change.kind));
  out.varint(tree);
  if ('row' in change) {
    const { row } = change;
    out.varint(row.length);
    for (let column = 0; column < row.length; column++) {
      const value = row[column];
      if ((typeof value === 'string' || value instanceof Uint8Array) && value.length > MAX_TRANSACTION_BYTES)
        return false;
      out.value(value);
    }
  }
  if (change.kind === 'update') {
    out.varint(change.columns.length);
    for (const column of change.columns) out.varint(column);
  } else if (change.kind === 'create') {
    out.varint(change.key.length);
    for (const ordering of change.key) out.byte(encodeOrdering(ordering));
  } else if (change.kind === 'setting') {
    out.text(change.name);
    out.double(change.value);
  }
  return out.length <= MAX_TRANSACTION_BYTES;
}

export function decodeEntry(bytes: Buffer): TreeChange[] {
  if (bytes[CHECKSUM_BYTES] !== ENTRY_MARK) return decodeFormat1Entry(bytes);
  const changes: TreeChange[] = [];
  for (const input = new ByteReader(bytes, CHECKSUM_BYTES + 1); input.position < input.end; ) {
    const hasShapes = bytes[input.position] !== 0;
    const shapes = hasShapes ? readShapes(input) : [];
    if (!hasShapes) input.advance(1);
    const start = input.advance(input.varint());
    const body = new TaggedReader(bytes, start, input.position, shapes);
    while (body.position < body.end) changes.push(readChange(body));
  }
  return changes;
}

function readChange(input: TaggedReader): TreeChange {
  const kind = KINDS[input.byte()];
  const tree = input.varint();
  const list = <Item>(read: () => Item): Item[] => Array.from({ length: input.count() }, read);
  switch (kind) {
    case 'insert':
    case 'delete':
    case 'widen':
      return { tree, change: { kind, row: readRow(input) } };
    case 'update': {
      const row = readRow(input);
      const columns = list(() => input.varint());
      if (columns.some((column) => column >= row.length)) throw unknownChange();
      return { tree, change: { kind, row, columns } };
    }
    case 'create':
      return { tree, change: { kind, key: list(() => decodeOrdering(input.byte())) } };
    case 'clear':
    case 'drop':
      return { tree, change: { kind } };
    case 'setting':
      return { tree, change: { kind, name: input.text(), value: input.double() } };
    default:
      throw unknownChange();
  }
}

function readRow(input: TaggedReader): Value[] {
  const row = newVector(input.count());
  for (let column = 0; column < row.length; column++) row[column] = input.next();
  return row;
}

function unknownChange(): SheafError {
  return corrupt('the journal has an unknown change');
}

/**
 * In format 1 an entry is a leaf with a row for each change: its tree, what it does, and then its row. What it does is
 * the width of a row to insert, minus the width of a key to delete, or the array of the columns to update.
 */
function decodeFormat1Entry(bytes: Buffer): TreeChange[] {
  const entry = Block.decode(bytes);
  const width = entry.vectors.length - 2;
  const isColumn = (value: Value): value is number =>
    typeof value === 'number' && Number.isInteger(value) && value > 0 && value < width;
  return Array.from({ length: entry.size }, (_, index) => {
    const [tree, action, ...row] = entry.row(index);
    if (typeof tree !== 'number') throw unknownChange();
    if (isArray(action) && action.every(isColumn)) return { tree, change: { kind: 'update', row, columns: action } };
    if (typeof action !== 'number' || action === 0 || Math.abs(action) > width) throw unknownChange();
    return { tree, change: { kind: action > 0 ? 'insert' : 'delete', row: row.slice(0, Math.abs(action)) } };
  });
}
