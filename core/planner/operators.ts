import { type JsonArgument, JsonText } from '../functions/definition.js';
import { storedValue } from '../functions/json/values.js';
import type { BinaryOperator } from '../sql/syntax.js';
import { type Affinity, COMPARING, STORING } from '../values/affinity.js';
import * as arithmetic from '../values/arithmetic.js';
import { isTrue, toSqlite } from '../values/convert.js';
import { checkNesting, EACH, elementsOf, formatPath, readPath, readStep, type Step, stepOf } from '../values/path.js';
import { Document, isArray, isInteger, type Value } from '../values/value.js';
import { call, type Expr, type Operator } from './expr.js';

// The operators that SQL's syntax stands for. Functions that are called by name become operators in `bind/call.ts`.

export function pure(name: string, apply: (...args: Value[]) => Value, traits: Partial<Operator> = {}): Operator {
  return { name, key: name, apply, fold: apply, ...traits };
}

function strict(name: string, apply: (...args: Value[]) => Value, traits: Partial<Operator> = {}): Operator {
  return pure(name, apply, { isStrict: true, ...traits });
}

export const BINARY_OPERATORS: Readonly<Record<Exclude<BinaryOperator, '->' | '->>'>, Operator>> = {
  '+': strict('+', arithmetic.add),
  '-': strict('-', arithmetic.subtract),
  '*': strict('*', arithmetic.multiply),
  '/': strict('/', arithmetic.divide),
  '%': strict('%', arithmetic.remainder),
  '||': strict('||', arithmetic.concatenate),
  '&': strict('&', arithmetic.bitAnd),
  '|': strict('|', arithmetic.bitOr),
  '^': strict('^', arithmetic.bitXor),
  '<<': strict('<<', arithmetic.shiftLeft),
  '>>': strict('>>', arithmetic.shiftRight),
};

export const NEGATE: Operator = strict('-', arithmetic.negate, { key: 'negate' });
export const BIT_NOT: Operator = strict('~', arithmetic.bitNot);
export const NOT: Operator = strict('NOT', arithmetic.not, { isPredicate: true });
export const IS_TRUE: Operator = pure('is_true', isTrue, { isPredicate: true });

/** Unary plus changes no value, but users write it to keep an index from being used. */
export const PLUS: Operator = strict('+', (value) => value, { key: 'plus' });

/** The conversion that comparing with a column of this affinity makes. */
export function conversionFor(affinity: Affinity): Operator {
  const forEach = elementConversionFor(affinity);
  return strict(`as_${affinity}`, COMPARING[affinity], { role: forEach.role, forEach, isConversion: true });
}

/** The same, for each element of an array. */
export function elementConversionFor(affinity: Affinity): Operator {
  const convert = COMPARING[affinity];
  const role = affinity === 'text' || affinity === 'json' ? undefined : 'numeric';
  return strict(`each_as_${affinity}`, (array) => (array === null ? null : elementsOf(array).map(convert)), {
    role,
    isConversion: true,
  });
}

export const INTEGER_TO_REAL: Operator = strict('to_real', (value) =>
  typeof value === 'boolean' || isInteger(value) ? STORING.real(value) : value,
);

function pathOperator(path: readonly Step[]): Operator {
  const key = `path ${JSON.stringify(path.map((step) => (step === EACH ? null : step)))}`;
  return strict(`path${formatPath(':', path)}`, (root) => readPath(root, path), { key, path });
}

/** A path into a table's column is read from the table itself, so that the rest of the document is never decoded. */
export function readPathOf(root: Expr, path: readonly Step[]): Expr {
  if (path.length === 0) return root;
  const origin = root.kind === 'variable' ? root.origin : undefined;
  // A step after `[*]` applies to each element, which is not the same as applying it to their array.
  if (origin === undefined || origin.path.includes(EACH)) return call(pathOperator(path), root);
  return origin.source.read(origin.slot, [...origin.path, ...path]);
}

export const SUBSCRIPT: Operator = strict('subscript', (container, subscript) => {
  const step = stepOf(subscript);
  return step === undefined ? null : readStep(container, step);
});

export const ARRAY: Operator = pure('array', (...elements) => checkNesting(elements));

/** Builds a document with these distinct names from an array of their values. */
export function documentOperator(names: readonly string[]): Operator {
  const build = (values: Value): Value => new Document(names, elementsOf(values));
  return pure(`document{${names.join(', ')}}`, build, { key: `document ${JSON.stringify(names)}` });
}

/** Joins arrays end to end, which is how a literal too long for one call is built. */
export const CONCATENATE_ARRAYS: Operator = pure('concatenate', (...arrays) => arrays.flatMap(elementsOf));

/** The undeclared fields of several tables as one document. Where they share a name, the last one wins. */
export const MERGE_RESTS: Operator = pure('merge', (...rests) =>
  Document.of(rests.flatMap((rest) => (rest instanceof Document ? rest.entries() : []))),
);

export const UNWRAP_JSON: Operator = {
  name: 'as_text',
  key: 'unwrap json',
  isStrict: true,
  apply: (value: JsonArgument) => (value instanceof JsonText ? value.text : value),
};

/** Marks text as JSON: always, or if a second argument says that it is an array or object. A third is the same JSON as a value. */
export const MARK_JSON: Operator = {
  name: 'as_json',
  key: 'mark json',
  apply(text: Value, type: Value = 'array', value: Value = null) {
    if (typeof text !== 'string' || (type !== 'array' && type !== 'object')) return text;
    return new JsonText(text, value === null ? undefined : () => value);
  },
};

/** A JSON function's result as a value: the text of an array or object becomes an array or document. */
export const JSON_TO_VALUE: Operator = { name: 'as_value', key: 'json to value', isStrict: true, apply: storedValue };

/** The same for a JSON column, where a JSON string or number stays the text that SQLite would store. */
export const JSON_TO_NESTED: Operator = {
  name: 'as_value',
  key: 'json to nested',
  isStrict: true,
  apply: (result: JsonArgument) =>
    result instanceof JsonText && !/^[[{]/.test(result.text) ? result.text : storedValue(result, false),
};

/** A value as SQLite would hold it. */
export const TO_SQLITE: Operator = strict('as_sqlite', toSqlite);

export const IS_ARRAY: Operator = pure('is_array', isArray, { isPredicate: true });

export const HAS_FIELD: Operator = pure(
  'has_field',
  (document, name) => document instanceof Document && typeof name === 'string' && document.names.includes(name),
  { isPredicate: true },
);

/** `||` after a JSON column. SQLite holds its values as text, so all but two arrays are joined as text. */
export const CONCATENATE_JSON: Operator = strict(
  '||',
  (a, b) => arithmetic.concatenate(isArray(a) && isArray(b) ? a : toSqlite(a), b),
  { key: '|| json' },
);
