import { SheafError } from '../values/error.js';
import { LIMITS } from '../values/limits.js';
import { checkNesting, elementsOf } from '../values/path.js';
import { Document, isArray, type Value } from '../values/value.js';
import { ARRAY_FUNCTIONS } from './arrays.js';
import { countCharacters } from './characters.js';
import { type CallSite, type ScalarFunction, scalar, type TableFunction } from './definition.js';
import { checkCombinedSize, expectDocument, expectFieldName } from './nested-arguments.js';

/** The names at one call site are nearly always constants, so its documents share one list of them. */
function documentBuilder({ argumentCount }: CallSite): (...args: Value[]) => Value {
  if (argumentCount % 2 !== 0)
    throw new SheafError('document() requires an even number of arguments: for a whole row, write document(t.*)');
  let names: string[] = [];
  let hasRepeats = false;
  return (...args) => {
    const values: Value[] = [];
    let isSameShape = true;
    for (let i = 0; i < args.length; i += 2) {
      isSameShape &&= args[i] === names[values.length];
      values.push(args[i + 1]);
    }
    if (!isSameShape) {
      names = values.map((_, field) => expectFieldName('document', args[2 * field]));
      hasRepeats = new Set(names).size < names.length;
    }
    checkCombinedSize(values);
    return checkNesting(
      hasRepeats ? Document.of(names.map((name, field) => [name, values[field]])) : new Document(names, values),
    );
  };
}

function len(value: Value): Value {
  if (isArray(value) || value instanceof Uint8Array) return value.length;
  if (value instanceof Document) return value.names.length;
  return typeof value === 'string' ? countCharacters(value) : null;
}

function hasField(document: Value, name: Value): Value {
  if (document === null || name === null) return null;
  return expectDocument('has_field', document).names.includes(expectFieldName('has_field', name));
}

function mergeTwo(earlier: Document, later: Document): Document {
  const fields = new Map(earlier.entries());
  for (const [name, value] of later.entries()) {
    const held = fields.get(name);
    fields.set(name, held instanceof Document && value instanceof Document ? mergeTwo(held, value) : value);
  }
  return Document.of(fields);
}

function merge(...args: Value[]): Value {
  const documents = args.filter((value) => value !== null).map((value) => expectDocument('document_merge', value));
  checkCombinedSize(documents);
  return documents.length === 0 ? null : documents.reduce(mergeTwo);
}

function remove(document: Value, ...names: Value[]): Value {
  if (document === null) return null;
  let rest = expectDocument('document_remove', document);
  for (const name of names) if (name !== null) rest = rest.without(expectFieldName('document_remove', name));
  return rest;
}

const MANY = LIMITS.functionArguments;

export const DOCUMENT_FUNCTIONS: readonly ScalarFunction[] = [
  {
    kind: 'scalar',
    name: 'document',
    arity: [0, MANY],
    help: 'document(name, value, …): a document with those fields',
    deterministic: true,
    create: documentBuilder,
  },
  scalar('len', [1, 1], 'len(x): how many elements, fields, characters or bytes it has', len),
  scalar('fields', [1, 1], 'fields(document): an array of its field names', (document) =>
    document === null ? null : expectDocument('fields', document).names,
  ),
  scalar('has_field', [2, 2], 'has_field(document, name): whether it has the field, even as NULL', hasField),
  scalar(
    'document_merge',
    [2, MANY],
    'document_merge(a, b, …): their fields, merged at every depth; later ones win',
    merge,
  ),
  scalar('document_remove', [2, MANY], 'document_remove(document, name, …): without those fields', remove),
  ...ARRAY_FUNCTIONS,
];

export const DOCUMENT_TABLE_FUNCTIONS: readonly TableFunction[] = [
  {
    name: 'unnest',
    help: 'unnest(array): a row for each element, with its position from 0',
    columns: ['value', 'position'],
    parameters: ['array'],
    hasFields: true,
    *rows([array = null]) {
      const elements = elementsOf(array);
      for (let position = 0; position < elements.length; position++) yield [elements[position], position];
    },
  },
];
