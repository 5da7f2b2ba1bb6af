/**
 * Drizzle writes an array that no column encodes as a list in parentheses, so `eq(path(doc, 'tags'), ['a'])` would
 * compare with `('a')`. A list is right only where SQL wants one. Wherever one value belongs, the array is that value.
 */
import {
  BEFORE_EXPRESSION,
  COMPARISONS,
  calledFunction,
  isOneOf,
  leftOfIn,
  neighbour,
  type Term,
  valuesKeywordOf,
  wordSet,
} from './terms.js';

const BEFORE_VALUE = new Set([...COMPARISONS, ...BEFORE_EXPRESSION, ...wordSet('|| , :')]);
const WITHIN_COMPARISON = new Set([...COMPARISONS, ...wordSet('not distinct from between in')]);

/** One value, a list of values, a list of rows, or the items of a list whose parentheses are written already. */
export type ArrayRole = 'value' | 'list' | 'rows' | 'items';

/** What the array that is written as this parameter stands for. */
export function roleOf(array: Term): ArrayRole {
  const left = leftOfIn(array);
  if (left !== undefined) return isRow(left) ? 'rows' : 'list';
  if (valuesKeywordOf(array) !== undefined || isRow(leftOfIn(array.parent))) return 'list';
  if (leftOfIn(array.parent) !== undefined && array.parent?.children.length === 1) return 'items';
  const before = neighbour(array, -1);
  // No value can stand here, as right after a function's name, so it is written as Drizzle writes it.
  if (before !== undefined && !isOneOf(before, BEFORE_VALUE)) return 'rows';
  return isRow(comparedWith(array, -1)) || isRow(comparedWith(array, 1)) ? 'list' : 'value';
}

/** The other side of a comparison that lies before or after the term. */
function comparedWith(term: Term, direction: -1 | 1): Term | undefined {
  const isUpperBound = direction < 0 && isOneOf(neighbour(term, -1), 'and') && isOneOf(neighbour(term, -3), 'between');
  const start = isUpperBound ? -3 : direction;
  let offset = start;
  while (isOneOf(neighbour(term, offset), WITHIN_COMPARISON)) offset += direction;
  return offset === start ? undefined : neighbour(term, offset);
}

/** Whether the term is `(a, b)`, or a subquery of several columns. */
function isRow(term: Term | undefined): boolean {
  if (term?.kind !== 'group' || term.text !== '(' || calledFunction(term) !== undefined) return false;
  return isOneOf(
    term.children.find((child) => isOneOf(child, ',') || isOneOf(child, 'from')),
    ',',
  );
}
