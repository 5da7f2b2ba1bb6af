import { type Present, toText } from '../../values/convert.js';
import { SheafError } from '../../values/error.js';
import { formatJson } from '../../values/json-text.js';
import { Timestamp } from '../../values/timestamp.js';
import { isInteger, isNested, type Value } from '../../values/value.js';
import { textBeforeNul } from '../characters.js';
import { type JsonArgument, JsonText } from '../definition.js';
import { BinaryJson } from './binary.js';
import { toBinary } from './binary-writer.js';
import { parseJson, SyntaxFault } from './parser.js';
import { JsonPath } from './path.js';
import { printJson } from './printer.js';
import { escapeText, infinity, stringOf } from './spelling.js';
import { type JsonNode, JsonScalar, malformedJson } from './tree.js';

// An argument is read in one of three ways: as the JSON to work on, as a value to put into JSON, or as a path.

export type PresentArgument = Present | JsonText;

export function plain(argument: PresentArgument): Present;
export function plain(argument: JsonArgument): Value;
export function plain(argument: JsonArgument): Value {
  return argument instanceof JsonText ? argument.text : argument;
}

export function asBinary(argument: JsonArgument): BinaryJson | undefined {
  return argument instanceof Uint8Array ? BinaryJson.from(argument) : undefined;
}

/** The JSON that the argument holds. A blob that is not JSONB is read as text. */
export function readInput(argument: PresentArgument): JsonNode {
  const binary = asBinary(argument);
  if (binary !== undefined) return binary.toTree();
  const parsed = parseJson(toText(plain(argument)));
  if (parsed instanceof SyntaxFault) throw malformedJson();
  return parsed.root;
}

/** The result of a function that gives JSON text, as that of its twin that gives JSONB. */
export function asBinaryResult(result: JsonArgument): JsonArgument {
  return result instanceof JsonText ? toBinary(readInput(result)) : result;
}

/** The last input that a reader parsed. */
interface Remembered {
  readonly input: Present;
  readonly root: JsonNode;
}

/** Calls on one row tend to read the same column, so they share the latest parse, if it is small enough to leave behind. */
let latest: Remembered | undefined;
const MAX_SHARED_LENGTH = 65_536;

/** `readInput` for one call site, which parses a repeated input once. */
export function inputReader(): (argument: PresentArgument) => JsonNode {
  let own: Remembered | undefined;
  return (argument) => {
    const input = plain(argument);
    if (own?.input === input) return own.root;
    own = latest?.input === input ? latest : { input, root: readInput(input) };
    if (typeof input === 'string' && input.length <= MAX_SHARED_LENGTH) latest = own;
    return own.root;
  };
}

export type PathReader = (argument: PresentArgument, place: number) => JsonPath;

/** Reads the paths of one call site, and remembers the last in each argument's place. */
export function pathReader(parse: (text: string, isInteger: boolean) => JsonPath = JsonPath.parse): PathReader {
  const remembered: { readonly input: Present; readonly path: JsonPath }[] = [];
  return (argument, place) => {
    const input = plain(argument);
    if (remembered[place]?.input !== input) {
      const path = parse(textBeforeNul(input), isInteger(input) || typeof input === 'boolean');
      remembered[place] = { input, path };
    }
    return remembered[place].path;
  };
}

/** The argument as JSON text: JSON stands for itself, and any other value is written as the SQL value that it is. */
export function encode(argument: JsonArgument): string {
  if (typeof argument === 'string') return `"${escapeText(argument)}"`;
  if (argument instanceof JsonText) return argument.text;
  if (typeof argument === 'boolean') return toText(argument);
  if (typeof argument !== 'object') return formatJson(argument);
  if (argument instanceof Timestamp) return `"${argument.text}"`;
  return argument instanceof Uint8Array ? printJson(embedBlob(argument)) : formatJson(argument);
}

/** Like `encode`, as a tree. */
export function embed(argument: JsonArgument): JsonNode {
  if (argument === null) return JsonScalar.NULL;
  if (argument instanceof JsonText || isNested(argument)) return readInput(argument);
  if (typeof argument === 'string' || argument instanceof Timestamp) return stringOf(toText(argument));
  if (argument instanceof Uint8Array) return embedBlob(argument);
  if (argument === Infinity || argument === -Infinity) return infinity(argument < 0);
  return new JsonScalar(isInteger(argument) || typeof argument === 'boolean' ? 'integer' : 'real', toText(argument));
}

function embedBlob(blob: Uint8Array): JsonNode {
  const binary = BinaryJson.from(blob);
  if (binary === undefined) throw new SheafError('JSON cannot hold BLOB values');
  return binary.toTree();
}
