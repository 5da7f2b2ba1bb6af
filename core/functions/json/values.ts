import { toSqlite } from '../../values/convert.js';
import { jsonNumber } from '../../values/json-text.js';
import { checkNesting } from '../../values/path.js';
import type { Value } from '../../values/value.js';
import { Document, isArray, isNested } from '../../values/value.js';
import type { JsonArgument } from '../definition.js';
import { JsonText } from '../definition.js';
import type { PresentArgument } from './arguments.js';
import { readInput } from './arguments.js';
import { stringOf } from './spelling.js';
import type { JsonNode } from './tree.js';
import { JsonContainer, JsonScalar } from './tree.js';

/*
 * What a JSON function made, as a value to store.
 *
 * The JSON functions work on text, as SQLite's do, and text has no timestamps or blobs. So `json_set(cust, '$.vip', 1)`
 * gives text in which `cust.born` is an ISO 8601 string. If that result is stored in a field, the same edit is made
 * again on a tree whose scalars remember the values that they came from, and that tree becomes a document.
 */

/** A scalar of a tree that was made from a value. */
class TypedScalar extends JsonScalar {
  constructor(readonly value: Value) {
    // An edit never looks inside a scalar, and asks only whether it is null.
    super(value === null ? 'null' : 'text', '');
  }
}

export function treeOfValue(value: Value): JsonNode {
  if (isArray(value)) return new JsonContainer(value.map(treeOfValue), undefined);
  if (value instanceof Document) return new JsonContainer(value.values.map(treeOfValue), value.names.map(stringOf));
  return new TypedScalar(value);
}

export function valueOfTree(node: JsonNode): Value {
  if (node instanceof TypedScalar) return node.value;
  if (node instanceof JsonContainer) {
    const items = node.items.map(valueOfTree);
    return node.labels === undefined ? items : Document.of(node.labels.map(({ content }, at) => [content, items[at]]));
  }
  if (node.type === 'true' || node.type === 'false') return node.type === 'true';
  return node.type === 'integer' || node.type === 'real' ? (jsonNumber(node.spelling) ?? null) : node.toSql();
}

/** The value of an argument that is the JSON to work on. */
export function inputValue(argument: PresentArgument, keepsTypes: boolean): Value {
  if (argument instanceof JsonText) return argument.toValue(keepsTypes) ?? valueOfTree(readInput(argument));
  return isNested(argument) ? argument : valueOfTree(readInput(argument));
}

/** The value of an argument that is put into JSON. Without `keepsTypes` a boolean is 1 or 0 and a timestamp is text. */
export function itemValue(argument: JsonArgument, keepsTypes: boolean): Value {
  if (argument instanceof JsonText || argument instanceof Uint8Array) return inputValue(argument, keepsTypes);
  return keepsTypes || isNested(argument) ? argument : toSqlite(argument);
}

/** What a field stores of a JSON function's result. */
export function storedValue(result: JsonArgument, keepsTypes = true): Value {
  return result instanceof JsonText ? checkNesting(inputValue(result, keepsTypes)) : result;
}
