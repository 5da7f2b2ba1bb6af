import { toInteger } from '../../values/convert.js';
import type { Value } from '../../values/value.js';
import { Document, isArray, isNested } from '../../values/value.js';
import type { TableFunction } from '../definition.js';
import { pathReader, readInput } from './arguments.js';
import { itemOffsets, labelSize, toBinary } from './binary-writer.js';
import type { Prefix } from './define.js';
import { PREFIXES } from './define.js';
import { printJson } from './printer.js';
import { JsonContainer, type JsonNode } from './tree.js';

/** A node and where it is. */
interface Place {
  readonly node: JsonNode;
  readonly key: Value;
  /** The offset in JSONB of its label, or of the node if it has none. */
  readonly id: number;
  /** The offset in JSONB of the node. */
  readonly offset: number;
  readonly fullKey: string;
  /** The path of its container. */
  readonly path: string;
  /** The node as a value, if the input was an array or a document. */
  readonly value?: Value;
}

const COLUMNS = ['key', 'value', 'type', 'atom', 'id', 'parent', 'fullkey', 'path'];

function rowOf({ node, key, id, fullKey, path, value = null }: Place, parent: number | null, prefix: Prefix): Value[] {
  if (node instanceof JsonContainer)
    return [
      key,
      prefix === 'json' ? printJson(node) : toBinary(node),
      node.type,
      null,
      id,
      parent,
      fullKey,
      path,
      value,
    ];
  const atom = node.toSql();
  return [key, atom, node.type, atom, id, parent, fullKey, path];
}

const BARE_NAME = /^[a-zA-Z][a-zA-Z\d]*$/;

/** The places of a container's items, by position. */
function placesWithin(
  container: JsonContainer,
  { offset, fullKey: path, value: whole }: Place,
): (position: number) => Place {
  const offsets = itemOffsets(container);
  return (position) => {
    const node = container.items[position];
    const id = offset + offsets[position];
    const label = container.labels?.[position];
    const value = itemAt(whole, position);
    if (label === undefined)
      return { node, key: position, id, offset: id, fullKey: `${path}[${position}]`, path, value };
    const fullKey = BARE_NAME.test(label.written) ? `${path}.${label.written}` : `${path}."${label.written}"`;
    return { node, key: label.content, id, offset: id + labelSize(container, position), fullKey, path, value };
  };
}

function itemAt(container: Value | undefined, position: number): Value | undefined {
  if (container instanceof Document) return container.values[position];
  return isArray(container) ? container[position] : undefined;
}

const readRoot = pathReader();

/** Where a walk starts. `path` is the container's only if the node is its first item, and else `$`, as SQLite has it. */
function findStart([input = null, root = '$']: readonly (Value | undefined)[]): Place | undefined {
  if (input === null) return undefined;
  const value = isNested(input) ? input : undefined;
  let place: Place = { node: readInput(input), key: null, id: 0, offset: 0, fullKey: '$', path: '$', value };
  if (root === null) return undefined;
  const path = readRoot(root, 0);
  if (path.find(place.node) === undefined) return undefined;
  for (const [depth, step] of path.steps.entries()) {
    const { node, fullKey } = place;
    if (!(node instanceof JsonContainer)) break;
    const position = path.positionIn(node, depth);
    const id: number = place.offset + itemOffsets(node)[position];
    place = {
      node: node.items[position],
      key: null,
      id,
      offset: id + labelSize(node, position),
      fullKey: fullKey + step.written,
      path: position === 0 ? fullKey : '$',
      value: itemAt(place.value, position),
    };
  }
  return place;
}

/** The key that SQLite gives the first row of `json_tree`: all of the root path that follows the row's `path`. */
function startKey({ fullKey, path }: Place): Value {
  const rest = fullKey.slice(path.length);
  if (rest === '') return null;
  if (rest.startsWith('[')) return toInteger(rest.slice(1));
  return rest.startsWith('."') ? rest.slice(2, -1).toWellFormed() : rest.slice(1);
}

function* eachRows(args: readonly (Value | undefined)[], prefix: Prefix): Iterable<Value[]> {
  const start = findStart(args);
  if (start === undefined) return;
  if (!(start.node instanceof JsonContainer)) {
    yield rowOf({ ...start, path: start.fullKey }, null, prefix);
    return;
  }
  const placeAt = placesWithin(start.node, start);
  for (let position = 0; position < start.node.items.length; position++) yield rowOf(placeAt(position), null, prefix);
}

/** Walks with a stack of its own, so that a row does not pass through a generator for each level above it. */
function* treeRows(args: readonly (Value | undefined)[], prefix: Prefix): Iterable<Value[]> {
  const start = findStart(args);
  if (start === undefined) return;
  const levels: { readonly id: number; readonly size: number; placeAt(position: number): Place; next: number }[] = [];
  const visit = (place: Place, parent: number | null): Value[] => {
    const { node, id } = place;
    if (node instanceof JsonContainer) {
      levels.push({ id, size: node.items.length, placeAt: placesWithin(node, place), next: 0 });
    }
    return rowOf(place, parent, prefix);
  };
  yield visit({ ...start, key: startKey(start) }, null);
  for (let level = levels.at(-1); level !== undefined; level = levels.at(-1)) {
    if (level.next === level.size) levels.pop();
    else yield visit(level.placeAt(level.next++), level.id);
  }
}

function walk(name: string, help: string, rows: TableFunction['rows']): TableFunction {
  const json = { column: 'value', typeColumn: 'type' };
  return { name, help, columns: COLUMNS, parameters: ['json', 'root'], json, firstRowid: 0, rows };
}

export const WALKING_FUNCTIONS: readonly TableFunction[] = PREFIXES.flatMap((prefix) => [
  walk(`${prefix}_each`, `${prefix}_each(json, root?): a row for each item of an array or object`, (args) =>
    eachRows(args, prefix),
  ),
  walk(
    `${prefix}_tree`,
    `${prefix}_tree(json, root?): a row for the value and for each one inside it, at any depth`,
    (args) => treeRows(args, prefix),
  ),
]);
