import { asBuffer, toInteger, toSqlite, toText } from '../../values/convert.js';
import { SheafError } from '../../values/error.js';
import { formatJson } from '../../values/json-text.js';
import { checkValueLength } from '../../values/limits.js';
import { Timestamp } from '../../values/timestamp.js';
import { dataTypeOf, isArray, isNested, type Value } from '../../values/value.js';
import { countCharacters, textBeforeNul } from '../characters.js';
import { type JsonArgument, type JsonFunction, JsonText } from '../definition.js';
import {
  asBinary,
  asBinaryResult,
  inputReader,
  type PresentArgument,
  pathReader,
  plain,
  readInput,
} from './arguments.js';
import { toBinary } from './binary-writer.js';
import { ANY_COUNT, jsonFunction } from './define.js';
import { parseJson, SyntaxFault } from './parser.js';
import { JsonPath } from './path.js';
import { printIndented, printJson } from './printer.js';
import { JsonContainer, type JsonNode, JsonScalar } from './tree.js';
import { inputValue, valueOfTree } from './values.js';

type Call = (...args: JsonArgument[]) => JsonArgument;

/** What a path led to: a node of parsed JSON, or a part of an array or document, which is searched as it is. */
type Found = JsonNode | Value;

/** Gives `undefined` if there is nothing at the path, or if the path is NULL. */
type Finder = (input: PresentArgument, path: JsonArgument, place: number) => Found | undefined;

function finder(readPath = pathReader()): Finder {
  const read = inputReader();
  return (input, path, place) => {
    if (!(input instanceof JsonText) && isNested(input)) {
      return path === null ? undefined : readPath(path, place).findInValue(input);
    }
    const root = read(input);
    return path === null ? undefined : readPath(path, place).find(root);
  };
}

function asJson(found: Found): string {
  return found instanceof JsonScalar || found instanceof JsonContainer ? printJson(found) : formatJson(found);
}

function foundValue(found: Found): Value {
  return found instanceof JsonScalar || found instanceof JsonContainer ? valueOfTree(found) : found;
}

function asJsonText(found: Found): JsonText {
  return new JsonText(asJson(found), () => foundValue(found));
}

/** A scalar as the SQL value that its JSON spells, and anything else as JSON. */
function asSql(found: Found): JsonArgument {
  if (found instanceof JsonScalar) return found.toSql();
  if (found instanceof JsonContainer || isNested(found)) return asJsonText(found);
  if (found instanceof Timestamp) return found.iso;
  return found instanceof Uint8Array ? asBuffer(found).toString('base64') : toSqlite(found);
}

/** The same, with JSONB in place of JSON text. */
function asSqlOrBinary(found: Found): JsonArgument {
  if (found instanceof JsonContainer) return toBinary(found);
  return found instanceof JsonScalar ? found.toSql() : asBinaryResult(asSql(found));
}

function extractor(find: Finder, convert: (found: Found) => JsonArgument): Call {
  return (input, path) => {
    const found = input === null ? undefined : find(input, path, 0);
    return found === undefined ? null : convert(found);
  };
}

function operator(convert: (found: Found) => JsonArgument): () => Call {
  return () => extractor(finder(pathReader(JsonPath.parseOperand)), convert);
}

function arrayExtractor(find: Finder): Call {
  return (input = null, ...paths) => {
    if (input === null || paths.length === 0) return null;
    const elements: Found[] = [];
    let text = '';
    for (const [place, path] of paths.entries()) {
      const found = find(input, path, place);
      if (path === null) return null;
      text += (place === 0 ? '[' : ',') + asJson(found ?? null);
      checkValueLength(text.length);
      elements.push(found ?? null);
    }
    return new JsonText(`${text}]`, () => elements.map(foundValue));
  };
}

function typeName(found: Found): string {
  if (found instanceof JsonScalar || found instanceof JsonContainer) return found.type;
  if (typeof found === 'boolean') return String(found);
  const type = dataTypeOf(found);
  if (type === 'document') return 'object';
  return type === 'timestamp' || type === 'blob' ? 'text' : type;
}

function arrayLength(found: Found): number {
  if (found instanceof JsonContainer) return found.type === 'array' ? found.items.length : 0;
  return isArray(found) ? found.length : 0;
}

/** For the functions whose path may be left out. */
function inspector(describe: (found: Found) => Value): () => Call {
  return () => {
    const extract = extractor(finder(), describe);
    return (input, path = '$') => extract(input, path);
  };
}

function minifier(): Call {
  const read = inputReader();
  return (input) => {
    if (input === null) return null;
    const text = input instanceof JsonText || !isNested(input) ? printJson(read(input)) : formatJson(input);
    return new JsonText(text, (keepsTypes) => inputValue(input, keepsTypes));
  };
}

function prettifier(): Call {
  const read = inputReader();
  return (input, indent = null) =>
    input === null ? null : printIndented(read(input), indent === null ? '    ' : textBeforeNul(plain(indent)));
}

/** The bits of the second argument of `json_valid`, each of which lets one kind of input pass. */
const ACCEPTS = { standard: 1, json5: 2, binaryHeader: 4, binary: 8 } as const;

function jsonValid(input: JsonArgument, flagsArgument: JsonArgument = ACCEPTS.standard): Value {
  const flags = Number(toInteger(plain(flagsArgument) ?? 0));
  if (flags < 1 || flags > 15) throw new SheafError('FLAGS parameter to json_valid() must be between 1 and 15');
  return input === null ? null : Number(isValid(input, (kind) => (flags & ACCEPTS[kind]) !== 0));
}

function isValid(input: PresentArgument, accepts: (kind: keyof typeof ACCEPTS) => boolean): boolean {
  const binary = asBinary(input);
  if (binary !== undefined) return accepts('binaryHeader') || (accepts('binary') && binary.faultOffset() === undefined);
  const parsed = parseJson(toText(plain(input)));
  return !(parsed instanceof SyntaxFault) && (accepts('json5') || (accepts('standard') && parsed.isStandard));
}

function errorPosition(input: JsonArgument): Value {
  if (input === null) return null;
  const binary = asBinary(input);
  if (binary !== undefined) return (binary.faultOffset() ?? -1) + 1;
  const text = toText(plain(input));
  const parsed = parseJson(text);
  return parsed instanceof SyntaxFault ? countCharacters(text.slice(0, parsed.offset)) + 1 : 0;
}

export const READING_FUNCTIONS: readonly JsonFunction[] = [
  jsonFunction('json', [1, 1], 'json(json): the same as standard JSON, without spaces', minifier),
  jsonFunction('json_pretty', [1, 2], 'json_pretty(json, indent?): the same with a line for each item', prettifier),
  jsonFunction(
    'json_extract',
    ANY_COUNT,
    'json_extract(json, path, …): the value at the path, or a JSON array of those at several',
    ({ argumentCount }) => (argumentCount === 2 ? extractor(finder(), asSql) : arrayExtractor(finder())),
  ),
  jsonFunction('jsonb', [1, 1], 'jsonb(json): the same as a blob of JSONB', () => (input) => {
    if (input === null) return null;
    return asBinary(input) === undefined ? toBinary(readInput(input)) : input;
  }),
  jsonFunction(
    'jsonb_extract',
    ANY_COUNT,
    'jsonb_extract(json, path, …): like json_extract, with JSONB for JSON text',
    ({ argumentCount }) => {
      if (argumentCount === 2) return extractor(finder(), asSqlOrBinary);
      const extract = arrayExtractor(finder());
      return (...args) => asBinaryResult(extract(...args));
    },
  ),
  jsonFunction('->', [2, 2], 'json -> path: what is at the path, name or position, as JSON', operator(asJsonText)),
  jsonFunction(
    '->>',
    [2, 2],
    'json ->> path: what is at the path, name or position, as a SQL value',
    operator((found) => plain(asSql(found))),
  ),
  jsonFunction('json_type', [1, 2], 'json_type(json, path?): the name of its JSON type', inspector(typeName)),
  jsonFunction(
    'json_array_length',
    [1, 2],
    'json_array_length(json, path?): the number of elements, or 0 if it is not an array',
    inspector(arrayLength),
  ),
  jsonFunction('json_valid', [1, 2], 'json_valid(json, flags?): 1 if it is well-formed, else 0', () => jsonValid),
  jsonFunction(
    'json_error_position',
    [1, 1],
    'json_error_position(json): where its first syntax error is, from 1, or 0 for none',
    () => errorPosition,
  ),
];
