// Finds the expressions among a statement's terms, and the columns that an INSERT puts them in.
import type { Column } from 'drizzle-orm';
import type { NamedColumns } from './named-columns.js';
import { COMPARISONS, isOneOf, neighbour, type Term, valuesKeywordOf, wordSet } from './terms.js';

export const OPERATORS = new Set([...COMPARISONS, ...wordSet('in between')]);
const OPERATOR_PARTS = new Set([...OPERATORS, ...wordSet('not distinct from')]);
const BOUNDARIES = wordSet(
  ', ; and or select where having on set by returning when then else end join group order limit union except intersect values',
);
const BEFORE_INTO = wordSet('insert replace with');
const CLAUSES = wordSet('select from where having on set by returning limit values');

/** The terms of the expression that `term` is part of, within its own group. */
export function expressionAround(term: Term): Term[] {
  const siblings = term.parent?.children ?? [];
  let first = term.index;
  let last = term.index;
  while (first > 0 && !isBoundary(siblings[first - 1])) first--;
  while (last < siblings.length - 1 && !isBoundary(siblings[last + 1])) last++;
  return siblings.slice(first, last + 1);
}

/** Whether the term parts two expressions. */
export function isBoundary(term: Term): boolean {
  if (isOneOf(term, 'from')) return !isOneOf(neighbour(term, -1), 'distinct');
  if (!isOneOf(term, 'and')) return isOneOf(term, BOUNDARIES);
  // The AND of a BETWEEN ends nothing.
  let before = neighbour(term, -1);
  while (before !== undefined && !isOneOf(before, 'between') && !isOneOf(before, BOUNDARIES))
    before = neighbour(before, -1);
  return !isOneOf(before, 'between');
}

/** The sides of a comparison. */
export function operandsOf(expression: readonly Term[]): Term[][] {
  const operands: Term[][] = [[]];
  for (const part of expression) {
    if (isOneOf(part, OPERATOR_PARTS) || isOneOf(part, 'and')) operands.push([]);
    else operands[operands.length - 1].push(part);
  }
  return operands.filter((operand) => operand.length > 0);
}

/** The keyword that opens the clause in which the term stands, within its own group. */
export function clauseOf(term: Term): Term | undefined {
  let keyword = neighbour(term, -1);
  while (keyword !== undefined && !isOneOf(keyword, CLAUSES)) keyword = neighbour(keyword, -1);
  return keyword;
}

export function withoutAlias(expression: readonly Term[]): readonly Term[] {
  const value = isOneOf(expression[0], 'distinct') ? expression.slice(1) : expression;
  return isOneOf(value.at(-2), 'as') ? value.slice(0, -2) : value;
}

/** The column that the term fills, if it stands in a row of an INSERT, or among the results of its SELECT. */
export function insertedColumns(term: Term, columns: NamedColumns): readonly Column[] | undefined {
  const siblings = term.parent?.children ?? [];
  const values = valuesKeywordOf(term.parent);
  const select = values === undefined && isOneOf(siblings[0], BEFORE_INTO) ? clauseOf(term) : undefined;
  const target = isOneOf(select, 'select') ? insertTargetBefore(term) : neighbour(values, -1);
  if (target === undefined) return undefined;
  const before = siblings.slice(select?.index ?? 0, term.index);
  // After a star, the position is not known.
  if (select !== undefined && before.some((part) => isOneOf(part, '*') && isOneOf(neighbour(part, 1), ',')))
    return undefined;
  const position = before.filter((part) => isOneOf(part, ',')).length;
  if (target.kind !== 'group') return columns.ofTable(target)?.slice(position, position + 1);
  const named = columns.named(target.children[2 * position]);
  const own = columns.ofTable(neighbour(target, -1));
  return own === undefined ? named : named.filter((column) => own.includes(column));
}

/** The list of columns of the INSERT whose SELECT the term is in, or the table if it has no list. */
function insertTargetBefore(term: Term): Term | undefined {
  const into = term.parent?.children.find((part) => part.index < term.index && isOneOf(part, 'into'));
  const list = neighbour(into, 2);
  return list?.kind === 'group' ? list : neighbour(into, 1);
}
