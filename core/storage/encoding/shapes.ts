import { corrupt } from '../../values/error.js';
import { sharedNames } from '../../values/field-names.js';
import { ByteReader, ByteWriter } from './bytes.js';

/*
 * A column's documents refer to their field names by the number of a shape, so a name is stored once for each block.
 *
 *   varint   the number of bytes that follow
 *   names    varint count, and that many texts
 *   shapes   varint count; for each, a varint count and that many places among the names
 */
export type Shape = readonly string[];

/** The lists of most blocks of a table are the same few, so each is decoded once. */
const decoded = new Map<string, readonly Shape[]>();
const MAX_KEPT_LISTS = 1024;
const MAX_KEPT_BYTES = 2048;

const section = new ByteWriter();

export function writeShapes(out: ByteWriter, shapes: readonly Shape[]): void {
  const places = new Map<string, number>();
  for (const shape of shapes) for (const name of shape) if (!places.has(name)) places.set(name, places.size);
  section.reset();
  section.varint(places.size);
  for (const name of places.keys()) section.text(name);
  section.varint(shapes.length);
  for (const shape of shapes) {
    section.varint(shape.length);
    for (const name of shape) section.varint(places.get(name) ?? 0);
  }
  out.varint(section.length);
  out.raw(section.view());
}

export function readShapes(column: ByteReader): readonly Shape[] {
  const input = new ByteReader(column.bytes, column.advance(column.varint()), column.position);
  if (input.end - input.position > MAX_KEPT_BYTES) return decodeShapes(input);
  const key = input.bytes.toString('latin1', input.position, input.end);
  let shapes = decoded.get(key);
  if (shapes === undefined) {
    shapes = decodeShapes(input);
    if (decoded.size >= MAX_KEPT_LISTS) decoded.clear();
    decoded.set(key, shapes);
  }
  return shapes;
}

function decodeShapes(input: ByteReader): Shape[] {
  const names = Array.from({ length: input.count() }, () => input.text());
  const readName = (): string => {
    const name = names[input.varint()];
    if (name === undefined) throw corrupt('a document has a field with no name');
    return name;
  };
  return Array.from({ length: input.count() }, () => sharedNames(Array.from({ length: input.count() }, readName)));
}
