/**
 * Drizzle converts a Date for its column only where it knows the column, as in `lt(t.until, date)`. In a `sql` template,
 * beside an expression, or through a placeholder, the Date arrives as it is. Sheaf would compare it as milliseconds with a
 * column that holds seconds, and every row would seem to lie in 1970.
 *
 * So the statement is searched for what each such Date meets:
 *
 *     until < ?    ? > max(until)    until between ? and ?    until in (?, ?)    converted as the column converts it
 *     set until = ?    insert … (until) values (?)    … (until) select ?        the same
 *     until + 60 < ?    coalesce(until, ?)                                      refused: the unit is not certain
 *     until < unixepoch(?)    datetime(until, 'unixepoch') < ?                  left alone: the SQL converts one side
 */
import type { Column } from 'drizzle-orm';
import { SheafError } from '../../core/driver/index.js';
import { expressionAround, insertedColumns, OPERATORS, operandsOf, withoutAlias } from './expressions.js';
import { convertsDates, holdsSeconds, type NamedColumns, tableNameOf } from './named-columns.js';
import { calledFunction, isOneOf, leftOfIn, neighbour, type Term, WEIGHS_ARGUMENTS, wordSet } from './terms.js';

const GIVES_DATE_TEXT = wordSet('date time datetime');
const READS_DATES = wordSet('unixepoch julianday strftime timediff');
const BEFORE_RESULT = wordSet('then else');
const EXTREMES = wordSet('min max');

export type DateConversion = (date: Date) => unknown;

/** What to do with a Date that is given for this parameter, or `undefined` if it should stay a Date. */
export function conversionFor(parameter: Term, columns: NamedColumns): DateConversion | undefined {
  let isDirect = true;
  for (let term = parameter; term.parent !== undefined; term = term.parent) {
    const expression = expressionAround(term);
    const isCompared = expression.some((part) => isOneOf(part, OPERATORS));
    if (isCompared) return inComparison(term, expression, isDirect, columns);
    if (givesDateText(term.parent))
      return refusing(operandsOf(expressionAround(term.parent)).flatMap((operand) => plainColumn(operand, columns)));
    if (READS_DATES.has(calledFunction(term.parent) ?? '')) return undefined;
    const subject = caseSubject(expression[0], columns);
    if (subject.length > 0) return isDirect && expression.length === 1 ? converting(subject) : refusing(subject);
    isDirect &&= withoutAlias(expression).length === 1;
    const inserted = insertedColumns(term, columns);
    if (inserted !== undefined) return isDirect ? converting(inserted) : refusing(inserted);
    const isArgument = calledFunction(term.parent) !== undefined;
    const refusal = refusing(isArgument ? argumentColumns(term.parent, columns) : columnsIn(expression, columns));
    if (refusal !== undefined) return refusal;
    // A result of CASE belongs to whatever the whole CASE is compared with or assigned to.
    if (isOneOf(neighbour(expression[0], -1), BEFORE_RESULT)) return inCase(term, columns);
    isDirect &&=
      leftOfIn(term.parent) !== undefined || (term.parent.children.length === 1 && !calledFunction(term.parent));
  }
  return undefined;
}

function inComparison(
  term: Term,
  expression: Term[],
  isDirect: boolean,
  columns: NamedColumns,
): DateConversion | undefined {
  const [left, ...others] = operandsOf(expression);
  const own = [left, ...others].find((operand) => operand.includes(term)) ?? [];
  const opposite = own === left ? others : [left];
  const plain = opposite.map((operand) => plainColumn(operand, columns));
  if (isDirect && own.length === 1 && plain.every((found) => found.length > 0)) return converting(plain.flat());
  return refusing(columnsIn([...own.filter((part) => part !== term), ...opposite.flat()], columns));
}

function givesDateText(call: Term): boolean {
  const name = calledFunction(call) ?? '';
  return GIVES_DATE_TEXT.has(name) || (name === 'strftime' && call.children[0]?.text !== "'%s'");
}

function caseKeywordOf(term: Term): Term | undefined {
  let keyword: Term | undefined = term;
  while (keyword !== undefined && !isOneOf(keyword, 'case')) keyword = neighbour(keyword, -1);
  return keyword;
}

/** The column `x`, if the term follows a WHEN of `CASE x`. */
function caseSubject(term: Term, columns: NamedColumns): readonly Column[] {
  const first = isOneOf(neighbour(term, -1), 'when') ? neighbour(caseKeywordOf(term), 1) : undefined;
  return isOneOf(neighbour(first, 1), 'when') ? columns.named(first) : [];
}

function inCase(term: Term, columns: NamedColumns): DateConversion | undefined {
  const start = caseKeywordOf(term);
  if (start === undefined) return undefined;
  const before = expressionAround(start).filter(({ index }) => index < start.index);
  const siblings = term.parent?.children ?? [];
  const results = siblings.slice(start.index).filter((part) => isOneOf(neighbour(part, -1), BEFORE_RESULT));
  return (
    refusing(columnsIn([...before, ...results], columns)) ??
    (before.length === 0 ? conversionOfGroup(term, columns) : undefined)
  );
}

function conversionOfGroup({ parent }: Term, columns: NamedColumns): DateConversion | undefined {
  return parent?.parent === undefined ? undefined : conversionFor(parent, columns);
}

/** The columns that the terms may be, if they are only a name, or its least or greatest value. */
function plainColumn(terms: readonly Term[], columns: NamedColumns): readonly Column[] {
  if (terms.length === 1) return columns.isComputed(terms[0]) ? [] : columns.named(terms[0]);
  const isExtreme = terms.length === 2 && isOneOf(terms[0], EXTREMES);
  return isExtreme ? plainColumn(terms[1].children, columns) : [];
}

/** The columns that the terms name at any depth, less those that SQL turns into date-time text. */
function columnsIn(terms: readonly Term[], columns: NamedColumns): Column[] {
  return terms.flatMap((term) => {
    if (term.kind !== 'group') return columns.named(term);
    if (givesDateText(term)) return [];
    // A subquery's value comes from what it selects, whatever its conditions name.
    const from = isOneOf(term.children[0], 'select') ? term.children.findIndex((part) => isOneOf(part, 'from')) : -1;
    return columnsIn(from < 0 ? term.children : term.children.slice(0, from), columns);
  });
}

/** The columns that a function such as `coalesce` or `max` weighs against its other arguments. */
function argumentColumns(call: Term, columns: NamedColumns): Column[] {
  return WEIGHS_ARGUMENTS.has(calledFunction(call) ?? '') ? columnsIn(call.children, columns) : [];
}

function converting(candidates: readonly Column[]): DateConversion | undefined {
  const [column] = candidates;
  if (candidates.some((other) => holdsSeconds(other) !== holdsSeconds(column))) return refusing(candidates);
  if (column === undefined || !convertsDates(column)) return undefined;
  return (date) => {
    // A custom column's converter may be meant for some other type, so only a number counts as its answer.
    try {
      const converted = column.mapToDriverValue(date);
      return Number.isFinite(converted) ? converted : date;
    } catch {
      return date;
    }
  };
}

function refusing(candidates: readonly Column[]): DateConversion | undefined {
  const column = candidates.find(holdsSeconds);
  if (column === undefined) return undefined;
  return () => {
    throw new SheafError(
      `a Date meets an expression on ${tableNameOf(column)}.${column.name}, which holds seconds: ` +
        'pass sql.param(date, column), or a number',
      'SQLITE_MISMATCH',
    );
  };
}
