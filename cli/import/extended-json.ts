/**
 * MongoDB's Extended JSON, which mongoexport writes. It wraps each value that JSON has no type for in an object, such as
 * `{"$date": "2026-01-31T09:30:00Z"}`. The canonical form wraps every number too, and gives a date as milliseconds.
 */
import { readBase64 } from './blob-text.js';
import { isStorableNumber } from './json-numbers.js';
import { JsonNumber, type JsonObject, JsonTimestamp, type JsonValue, timestampOf } from './json-tree.js';

/** Gives `undefined` for contents that the wrapper cannot have, or that no type of Sheaf's holds. */
type Unwrap = (contents: JsonValue, wrapper: JsonObject) => JsonValue | undefined;

const asText: Unwrap = (contents) => (typeof contents === 'string' ? contents : undefined);
const noCounterpart: Unwrap = () => undefined;

/** By the wrapper's field names, in alphabetical order. */
const WRAPPERS: ReadonlyMap<string, Unwrap> = new Map([
  ['$oid', asText],
  ['$uuid', asText],
  ['$symbol', asText],
  ['$undefined', () => null],
  ['$date', unwrapDate],
  ['$numberInt', unwrapInteger],
  ['$numberLong', unwrapInteger],
  ['$numberDouble', unwrapDouble],
  ['$numberDecimal', unwrapDecimal],
  [
    '$binary',
    (contents) => (contents instanceof Map ? binary(contents.get('base64'), contents.get('subType')) : undefined),
  ],
  ['$binary $type', (contents, wrapper) => binary(contents, wrapper.get('$type'))],
  ['$timestamp', noCounterpart],
  ['$regularExpression', noCounterpart],
  ['$options $regex', noCounterpart],
  ['$code', noCounterpart],
  ['$code $scope', noCounterpart],
  ['$dbPointer', noCounterpart],
  ['$minKey', noCounterpart],
  ['$maxKey', noCounterpart],
]);

const WRAPPER_START = /\{\s*"(\$(?:oid|uuid|date|binary|number(?:Int|Long|Double|Decimal)))"\s*:/;

/** The name of the first wrapper in the text of a row. */
export function findWrapper(json: string): string | undefined {
  return json.includes('"$') ? WRAPPER_START.exec(json)?.[1] : undefined;
}

/** Replaces the wrappers among an object's fields, at any depth. One that must stay as it is is reported to `onKept`. */
export function unwrapFields(object: JsonObject, onKept: (wrapper: string) => void): void {
  for (const [name, field] of object) object.set(name, unwrapped(field, onKept));
}

function unwrapped(value: JsonValue, onKept: (wrapper: string) => void): JsonValue {
  if (Array.isArray(value)) return value.map((element) => unwrapped(element, onKept));
  if (!(value instanceof Map)) return value;
  const names = value.size <= 2 ? [...value.keys()].sort() : [];
  const unwrap = WRAPPERS.get(names.join(' '));
  if (unwrap === undefined) {
    unwrapFields(value, onKept);
    return value;
  }
  const result = unwrap(value.get(names[0]) ?? null, value);
  if (result !== undefined) return result;
  onKept(names[0]);
  return value;
}

/** Some versions of mongoexport put a number in quotes, and some do not. */
function digitsOf(contents: JsonValue | undefined): string {
  return contents instanceof JsonNumber ? contents.text : typeof contents === 'string' ? contents : '';
}

function unwrapDate(contents: JsonValue): JsonValue | undefined {
  if (typeof contents === 'string') return new JsonTimestamp(contents);
  const milliseconds = digitsOf(contents instanceof Map ? contents.get('$numberLong') : contents);
  const date = new Date(/^-?\d+$/.test(milliseconds) ? Number(milliseconds) : Number.NaN);
  return Number.isNaN(date.getTime()) ? undefined : timestampOf(date);
}

function unwrapInteger(contents: JsonValue): JsonValue | undefined {
  const digits = digitsOf(contents);
  return /^-?\d+$/.test(digits) && isStorableNumber(digits) ? new JsonNumber(digits) : undefined;
}

/** SQL has no NaN, so that keeps its wrapper. */
function unwrapDouble(contents: JsonValue): JsonValue | undefined {
  const digits = digitsOf(contents).replace('Infinity', '9.0e+999');
  const real = /[.e]/i.test(digits) ? digits : `${digits}.0`;
  return isStorableNumber(real) ? new JsonNumber(real) : undefined;
}

/** A decimal has up to 34 digits, and a real is sure of only 15. A longer one is kept as text. */
function unwrapDecimal(contents: JsonValue): JsonValue | undefined {
  const digits = digitsOf(contents);
  if (digits === '') return undefined;
  const isExact = /^-?\d+$/.test(digits) || digits.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '').length <= 15;
  return isExact && isStorableNumber(digits) ? new JsonNumber(digits) : digits;
}

/** Subtype 4 is a UUID, which the relaxed form may write as text. */
function binary(base64: JsonValue | undefined, subtype: JsonValue | undefined): JsonValue | undefined {
  const bytes = typeof base64 === 'string' ? readBase64(base64) : undefined;
  if (bytes?.length !== 16 || Number(digitsOf(subtype)) !== 4) return bytes;
  return bytes.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}
