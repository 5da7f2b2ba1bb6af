import { type Collation, lowerAscii } from '../values/collation.js';
import { is } from '../values/comparison.js';
import { toText } from '../values/convert.js';
import { LIMITS } from '../values/limits.js';
import { compare } from '../values/order.js';
import { checkNesting } from '../values/path.js';
import { Timestamp } from '../values/timestamp.js';
import { isInteger, type Value, WholeReal } from '../values/value.js';
import { type ScalarFunction, scalar } from './definition.js';
import { checkCombinedSize, expectArray, wrongArgument } from './nested-arguments.js';
import { TextBuilder } from './text-builder.js';

type Elements = readonly Value[];

function concatenate(functionName: string, arrays: readonly Value[]): Value {
  const present = arrays.filter((array) => array !== null).map((array) => expectArray(functionName, array));
  if (present.length === 0) return null;
  checkCombinedSize(present);
  return present[0].concat(...present.slice(1));
}

function expectPosition(value: Value): number {
  if (value instanceof WholeReal) return value.value;
  if (isInteger(value)) return Number(value);
  throw wrongArgument('array_slice', 'an integer as a position', value);
}

function slice(elements: Elements, [start, end = elements.length]: Elements): Value {
  return start === null || end === null ? null : elements.slice(expectPosition(start), expectPosition(end));
}

function sort(elements: Elements, [direction = 'asc']: Elements, collation: Collation): Value {
  const word = typeof direction === 'string' ? lowerAscii(direction) : undefined;
  if (word !== 'asc' && word !== 'desc') throw wrongArgument('array_sort', "'asc' or 'desc'", direction);
  const sign = word === 'asc' ? 1 : -1;
  return elements.toSorted((a, b) => sign * compare(a, b, collation));
}

function distinct(elements: Elements, _: Elements, collation: Collation): Value {
  // The sort is stable, so each run of equal elements starts with the earliest.
  const positions = elements
    .map((_, position) => position)
    .sort((a, b) => compare(elements[a], elements[b], collation));
  const isFirst = new Uint8Array(elements.length);
  positions.forEach((position, rank) => {
    if (rank === 0 || compare(elements[positions[rank - 1]], elements[position], collation) !== 0)
      isFirst[position] = 1;
  });
  return elements.filter((_, position) => isFirst[position]);
}

function position(elements: Elements, [wanted]: Elements, collation: Collation): number | null {
  const found = elements.findIndex((element) => is(element, wanted, collation));
  return found < 0 ? null : found;
}

/** Sorts the elements, with date-time text read as instants if `other` has timestamps to compare it with. */
function sortedBeside(other: Elements, elements: Elements, collation: Collation): Elements {
  const comparable = other.some((element) => element instanceof Timestamp)
    ? elements.map((element) => (typeof element === 'string' && Timestamp.parse(element)) || element)
    : elements;
  return comparable.toSorted((a, b) => compare(a, b, collation));
}

/** How many of `wanted` are among `elements`. */
function countShared(elements: Elements, wanted: Elements, collation: Collation): number {
  const held = sortedBeside(wanted, elements, collation);
  let shared = 0;
  let next = 0;
  for (const value of sortedBeside(elements, wanted, collation)) {
    while (next < held.length && compare(held[next], value, collation) < 0) next++;
    if (next < held.length && compare(held[next], value, collation) === 0) shared++;
  }
  return shared;
}

function containsAll(elements: Elements, [other]: Elements, collation: Collation): Value {
  if (other === null) return null;
  const wanted = expectArray('array_contains_all', other);
  return countShared(elements, wanted, collation) === wanted.length;
}

function overlaps(elements: Elements, [other]: Elements, collation: Collation): Value {
  return other === null ? null : countShared(elements, expectArray('array_overlaps', other), collation) > 0;
}

function join(elements: Elements, [separator = ',']: Elements): Value {
  if (separator === null) return null;
  if (typeof separator !== 'string') throw wrongArgument('array_join', 'text as a separator', separator);
  const text = new TextBuilder();
  let before = '';
  for (const element of elements) {
    if (element === null) continue;
    text.append(before);
    text.append(toText(element));
    before = separator;
  }
  return text.toString();
}

/** Defines a function whose first argument is an array, and whose result is NULL if that is. */
function onArray(
  name: string,
  arity: readonly [number, number],
  help: string,
  call: (elements: Elements, rest: Elements, collation: Collation) => Value,
): ScalarFunction {
  return {
    kind: 'scalar',
    name,
    arity,
    help,
    deterministic: true,
    create:
      ({ collation }) =>
      (array, ...rest) =>
        array === null ? null : call(expectArray(name, array), rest, collation),
  };
}

const TWO_OR_MORE = [2, LIMITS.functionArguments] as const;

/** Elements are compared as by `IS`, so NULL can be found and removed like any other value. */
export const ARRAY_FUNCTIONS: readonly ScalarFunction[] = [
  scalar('array_append', TWO_OR_MORE, 'array_append(array, value, …): with the values at its end', (array, ...values) =>
    concatenate('array_append', [array, checkNesting(values)]),
  ),
  scalar(
    'array_prepend',
    TWO_OR_MORE,
    'array_prepend(array, value, …): with the values at its start',
    (array, ...values) => concatenate('array_prepend', [checkNesting(values), array]),
  ),
  scalar('array_concat', TWO_OR_MORE, 'array_concat(array, array, …): their elements in one array', (...arrays) =>
    concatenate('array_concat', arrays),
  ),
  onArray(
    'array_remove',
    TWO_OR_MORE,
    'array_remove(array, value, …): without the elements that equal one of the values',
    (elements, values, collation) => elements.filter((element) => position(values, [element], collation) === null),
  ),
  onArray(
    'array_slice',
    [2, 3],
    'array_slice(array, start, end?): the elements from start up to end; positions count from 0, or back from -1',
    slice,
  ),
  onArray('array_sort', [1, 2], "array_sort(array, direction?): in 'asc' or 'desc' order", sort),
  onArray('array_reverse', [1, 1], 'array_reverse(array): last element first', (elements) => elements.toReversed()),
  onArray('array_distinct', [1, 1], 'array_distinct(array): with only the first of equal elements', distinct),
  onArray(
    'array_contains',
    [2, 2],
    'array_contains(array, value): whether an element equals the value',
    (elements, wanted, collation) => position(elements, wanted, collation) !== null,
  ),
  onArray('array_contains_all', [2, 2], 'array_contains_all(a, b): whether a has every element of b', containsAll),
  onArray('array_overlaps', [2, 2], 'array_overlaps(a, b): whether they share an element', overlaps),
  onArray('array_position', [2, 2], 'array_position(array, value): where it first is, from 0, or NULL', position),
  onArray('array_join', [1, 2], 'array_join(array, separator?): the text of the elements that are not NULL', join),
];
