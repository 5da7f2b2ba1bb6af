/**
 * A column in `mode: 'timestamp'` holds seconds, but the database sees only an integer, and beside a timestamp it takes an
 * integer for milliseconds. So the statement is searched for the places where such a column meets a date in another unit:
 *
 *     until < at    set until = at    coalesce(until, at)    until = doc['at']    the other side is converted to seconds
 *     set at = until    until < until_ms    until < at + 1                        refused
 *     until * 1000 < at    until < unixepoch(at)                                  left alone: the SQL converts one side
 */
import { type Column, getTableColumns, type Table } from 'drizzle-orm';
import { SheafError } from '../../core/driver/index.js';
import { typeOf } from './column-types.js';
import {
  clauseOf,
  expressionAround,
  insertedColumns,
  isBoundary,
  OPERATORS,
  operandsOf,
  withoutAlias,
} from './expressions.js';
import { holdsSeconds, type NamedColumns, tableNameOf } from './named-columns.js';
import { calledFunction, isOneOf, neighbour, type Term, termsOf, WEIGHS_ARGUMENTS, wordSet } from './terms.js';

/** `nested` is a document or an array, in which a path may lead to a timestamp. */
type Unit = 'seconds' | 'milliseconds' | 'timestamp' | 'nested';

/** A column or a path whose value an expression may give. */
interface Source {
  readonly column: Column;
  readonly unit: Unit;
  /** Its text, unless it cannot be converted where it stands: a value is stored in it, or added to it. */
  readonly span?: { readonly start: number; readonly end: number };
}

const BEFORE_CONDITION = wordSet('when then else and or');
const SHIFTS = wordSet('+ -');
const BEFORE_RESULT = wordSet('then else');

function unitOf(column: Column): Unit | undefined {
  if (column.columnType === 'SQLiteTimestamp') return holdsSeconds(column) ? 'seconds' : 'milliseconds';
  const type = typeOf(column);
  if (type === 'document' || type === 'array') return 'nested';
  return type === 'timestamp' ? type : undefined;
}

const UNITS_OF_TABLES = new WeakMap<Table, ReadonlySet<Unit>>();

function unitsOf(table: Table): ReadonlySet<Unit> {
  const units =
    UNITS_OF_TABLES.get(table) ??
    new Set(Object.values<Column>(getTableColumns(table)).flatMap((column) => unitOf(column) ?? []));
  UNITS_OF_TABLES.set(table, units);
  return units;
}

/** Whether a statement on these tables needs to be searched. Most do not. */
export function mayMixUnits(tables: readonly Table[]): boolean {
  if (!tables.some((table) => unitsOf(table).has('seconds'))) return false;
  return tables.some((table) => unitsOf(table).size > (unitsOf(table).has('seconds') ? 1 : 0));
}

/** The statement, in which each timestamp that meets a column of seconds gives seconds. */
export function withUnitsMatched(sql: string, columns: NamedColumns): string {
  const conversions = new Map<number, { readonly end: number; readonly text: string }>();
  for (const sources of meetingsIn(termsOf(sql).outermost, columns)) {
    const seconds = sources.find(({ unit }) => unit === 'seconds');
    if (seconds === undefined) continue;
    for (const { column, unit, span } of sources) {
      // A path may as well hold seconds, so one that cannot be converted is left as it is.
      if (unit === 'seconds' || (unit === 'nested' && span === undefined)) continue;
      if (unit === 'milliseconds' || span === undefined) throw mismatch(seconds.column, column, unit);
      conversions.set(span.start, { end: span.end, text: inSeconds(sql.slice(span.start, span.end), unit) });
    }
  }
  return [...conversions]
    .sort(([a], [b]) => b - a)
    .reduce((matched, [start, { end, text }]) => matched.slice(0, start) + text + matched.slice(end), sql);
}

function inSeconds(value: string, unit: 'timestamp' | 'nested'): string {
  // A timestamp column may hold epoch milliseconds, while the unit of a number in a document is not known.
  return unit === 'timestamp'
    ? `iif(typeof(${value}) in ('integer', 'real'), cast(${value} / 1000 as integer), unixepoch(${value}))`
    : `iif(datatype(${value}) = 'timestamp', unixepoch(${value}), ${value})`;
}

function mismatch(seconds: Column, other: Column, unit: Unit): SheafError {
  const [name, otherName] = [seconds, other].map((column) => `${tableNameOf(column)}.${column.name}`);
  const [held, advice] =
    unit === 'milliseconds'
      ? [unit, `${seconds.name} * 1000 or ${other.name} / 1000`]
      : ['timestamps', `datetime(${seconds.name}, 'unixepoch') or unixepoch(${other.name})`];
  return new SheafError(
    `${name}, which holds seconds, meets ${otherName}, which holds ${held}: write ${advice}`,
    'SQLITE_MISMATCH',
  );
}

/** Each set of sources that are compared with, weighed against or stored in one another, at any depth. */
function* meetingsIn(terms: readonly Term[], columns: NamedColumns): Generator<Source[]> {
  for (const expression of expressionsOf(terms)) {
    const [first] = expression;
    if (expression.some((part) => isOneOf(part, OPERATORS))) {
      const [left = [], ...others] = operandsOf(expression).map((operand) => sourcesOf(operand, columns));
      const isAssignment = isOneOf(clauseOf(first), 'set') && !isOneOf(neighbour(first, -1), BEFORE_CONDITION);
      yield [...(isAssignment ? left.map(fixed) : left), ...others.flat()];
    } else {
      const sources = sourcesOf(expression, columns);
      const inserted = sources.length === 0 ? undefined : insertedColumns(first, columns);
      yield [...sourceAmong(inserted ?? []).filter(({ unit }) => unit !== 'nested'), ...sources];
    }
  }
  for (const { children } of terms) if (children.length > 0) yield* meetingsIn(children, columns);
}

/** A CASE is cut into its conditions and results. */
function expressionsOf(terms: readonly Term[]): Term[][] {
  const expressions: Term[][] = [[]];
  for (const term of terms) {
    if (isBoundary(term)) expressions.push([]);
    else expressions[expressions.length - 1].push(term);
  }
  return expressions.filter((expression) => expression.length > 0);
}

function sourcesOf(expression: readonly Term[], columns: NamedColumns): Source[] {
  const terms = withoutAlias(expression);
  const [first, second] = terms;
  if (first === undefined) return [];
  if (terms.length === 1 && isOneOf(first, 'case')) return resultsOfCase(first, columns);
  const shift = terms.findIndex((term) => isOneOf(term, SHIFTS));
  if (shift > 0) {
    const isByConstants = terms.slice(shift).every(isPartOfShift);
    return isByConstants ? sourcesOf(terms.slice(0, shift), columns).map(fixed) : [];
  }
  const isWeighing = terms.length === 2 && WEIGHS_ARGUMENTS.has(calledFunction(second) ?? '');
  if (isWeighing) return sourcesWithin(second, columns);
  if (terms.length === 1 && first.kind === 'group' && first.text === '(') return sourcesWithin(first, columns);
  const steps = terms.slice(1);
  if (columns.isComputed(first) || !steps.every(isLiteralStep)) return [];
  const span = { start: first.start, end: terms[steps.length].end };
  return sourceAmong(columns.named(first))
    .filter(({ unit }) => (unit === 'nested') === steps.length > 0)
    .map((source) => ({ ...source, span }));
}

/** The sources of a function's arguments, of the list after IN, or of a subquery's one result. */
function sourcesWithin(group: Term, columns: NamedColumns): Source[] {
  const expressions = expressionsOf(group.children);
  const isList = isOneOf(neighbour(group, -1), 'in') || isOneOf(neighbour(group, -1), WEIGHS_ARGUMENTS);
  if (isList && !isOneOf(group.children[0], 'select')) {
    const items = expressions.filter(([first]) => first.index === 0 || isOneOf(neighbour(first, -1), ','));
    return items.flatMap((item) => sourcesOf(item, columns));
  }
  // Each place of a row has a unit of its own.
  const [first = []] = expressions;
  return isOneOf(neighbour(first.at(-1), 1), ',') ? [] : sourcesOf(first, columns);
}

function resultsOfCase(keyword: Term, columns: NamedColumns): Source[] {
  const rest = keyword.parent?.children.slice(keyword.index + 1) ?? [];
  const parts = rest.slice(0, rest.findIndex((term) => isOneOf(term, 'end')) + 1);
  if (parts.some((term) => isOneOf(term, 'case'))) return [];
  // What follows END, such as `* 1000`, may change the unit.
  const after = rest[parts.length];
  if (after?.kind === 'symbol' && !isBoundary(after)) return [];
  return parts
    .filter((term) => isOneOf(neighbour(term, -1), BEFORE_RESULT))
    .flatMap((term) => sourcesOf(expressionAround(term), columns));
}

function isPartOfShift(term: Term): boolean {
  return term.kind === 'literal' || term.kind === 'parameter' || isOneOf(term, SHIFTS);
}

/** A step with a parameter could not be written twice. */
function isLiteralStep({ kind, text, children }: Term): boolean {
  return kind === 'group' && text === '[' && children.every((term) => term.kind === 'literal' || isOneOf(term, '-'));
}

/** Nothing, if the columns that share a name differ in their units. */
function sourceAmong(candidates: readonly Column[]): Source[] {
  const [column] = candidates;
  const unit = column && unitOf(column);
  return unit !== undefined && candidates.every((other) => unitOf(other) === unit) ? [{ column, unit }] : [];
}

function fixed({ column, unit }: Source): Source {
  return { column, unit };
}
