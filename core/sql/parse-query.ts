import { lowerAscii } from '../values/collation.js';
import { LIMITS } from '../values/limits.js';
import type { Cursor } from './cursor.js';
import { Fault, LimitFault } from './fault.js';
import type { Token } from './lexer.js';
import { parseWindow } from './parse-call.js';
import { mayRunOn } from './parse-document.js';
import { parseClause, parseExpression } from './parse-expression.js';
import { parseFrom } from './parse-from.js';
import { atWindowClause, isName, parseAlias, parseName, parsePlainColumns } from './parse-name.js';
import { parseSpreadable } from './parse-path.js';
import { cite } from './position.js';
import type {
  CommonTable,
  CompoundOperator,
  Expression,
  Limit,
  OrderTerm,
  Query,
  QueryCore,
  ResultColumn,
  Select,
  Values,
} from './syntax.js';

type ItemParser = (cursor: Cursor) => Expression;

export function startsQuery({ kind }: Token): boolean {
  return kind === 'select' || kind === 'values' || kind === 'with';
}

/** `parseItem` reads the items of a leading VALUES. */
export function parseQuery(cursor: Cursor, parseItem: ItemParser = parseExpression): Query {
  const { start } = cursor.token;
  return parseQueryAfter(cursor, parseWith(cursor), start, parseItem);
}

/** A query in parentheses. */
export function parseSubquery(cursor: Cursor): Query {
  enterSubquery(cursor);
  const query = parseQuery(cursor);
  leaveSubquery(cursor);
  return query;
}

export function enterSubquery(cursor: Cursor): void {
  const { start } = cursor.expect('(');
  if (++cursor.nesting.queries > LIMITS.queryDepth) {
    throw new LimitFault(`queries nest more than ${LIMITS.queryDepth} deep`, start);
  }
}

export function leaveSubquery(cursor: Cursor): void {
  cursor.nesting.queries--;
  cursor.expect(')');
}

/** The rest of a query, once its WITH clause has been read. */
export function parseQueryAfter(
  cursor: Cursor,
  commonTables: readonly CommonTable[] | undefined,
  start: number,
  parseItem: ItemParser = parseExpression,
): Query {
  const first = parseCore(cursor, parseItem);
  const compounds: Query['compounds'][number][] = [];
  for (let core = first; ; ) {
    // ORDER BY and LIMIT belong to the last SELECT in SQLite's grammar, so they cannot follow VALUES.
    const clauseStart = cursor.token.start;
    const orderBy = core.kind === 'select' ? parseOrderBy(cursor) : [];
    const limit = core.kind === 'select' ? parseLimit(cursor) : undefined;
    const operator = parseCompoundOperator(cursor);
    if (operator === undefined) {
      return { kind: 'query', with: commonTables, first, compounds, orderBy, limit, start, end: cursor.end };
    }
    if (compounds.length + 1 === LIMITS.compoundTerms) {
      throw new LimitFault('too many terms in compound SELECT', cursor.token.start);
    }
    if (core === first && core.kind === 'values') refuseDefaults(core);
    core = parseCore(cursor, parseExpression);
    if (orderBy.length > 0 || limit !== undefined) {
      const clause = orderBy.length > 0 ? 'ORDER BY' : 'LIMIT';
      throw new Fault(`${clause} clause should come after ${operator.toUpperCase()} not before`, clauseStart);
    }
    compounds.push({ operator, core });
  }
}

function refuseDefaults({ rows }: Values): void {
  const found = rows.flat().find((item) => item.kind === 'default');
  if (found !== undefined) throw new Fault('DEFAULT is not allowed in a compound SELECT', found.start);
}

function parseCompoundOperator(cursor: Cursor): CompoundOperator | undefined {
  if (cursor.accept('union')) return cursor.accept('all') ? 'union all' : 'union';
  if (cursor.accept('intersect')) return 'intersect';
  return cursor.accept('except') ? 'except' : undefined;
}

export function parseWith(cursor: Cursor): CommonTable[] | undefined {
  if (!cursor.accept('with')) return undefined;
  cursor.accept('recursive');
  const tables = cursor.list(parseCommonTable);
  const seen = new Set<string>();
  for (const { name } of tables) {
    const key = lowerAscii(name.text);
    if (seen.has(key)) throw new Fault(`duplicate WITH table name: ${cite(name.text)}`, name.start);
    seen.add(key);
  }
  return tables;
}

function parseCommonTable(cursor: Cursor): CommonTable {
  const name = parseName(cursor);
  const columns = cursor.at('(') ? parsePlainColumns(cursor, parseName) : undefined;
  cursor.expect('as');
  let materialized: boolean | undefined;
  if (cursor.accept('materialized')) materialized = true;
  else if (cursor.acceptPhrase('not', 'materialized')) materialized = false;
  return { name, columns, materialized, query: parseSubquery(cursor) };
}

function parseCore(cursor: Cursor, parseItem: ItemParser): QueryCore {
  if (cursor.accept('select')) return parseSelect(cursor);
  if (cursor.accept('values')) return parseValues(cursor, parseItem);
  throw cursor.unexpected('SELECT or VALUES');
}

function parseValues(cursor: Cursor, parseItem: ItemParser): Values {
  const rows: Expression[][] = [];
  do {
    const { start } = cursor.expect('(');
    const row = cursor.list(parseItem, LIMITS.columns, 'too many columns in result set');
    cursor.expect(')');
    if (rows.length > 0 && row.length !== rows[0].length) {
      throw new Fault('all VALUES must have the same number of terms', start);
    }
    rows.push(row);
  } while (cursor.accept(','));
  return { kind: 'values', rows };
}

function parseSelect(cursor: Cursor): Select {
  const distinct = cursor.accept('distinct');
  if (!distinct) cursor.accept('all');
  return {
    kind: 'select',
    distinct,
    columns: parseResultColumns(cursor),
    from: cursor.accept('from') ? parseFrom(cursor) : undefined,
    where: parseClause(cursor, 'where'),
    groupBy: cursor.acceptPhrase('group', 'by')
      ? cursor.list(parseExpression, LIMITS.columns, 'too many terms in GROUP BY clause')
      : [],
    having: parseClause(cursor, 'having'),
    windows: atWindowClause(cursor) && cursor.accept('window') ? cursor.list(parseNamedWindow) : [],
  };
}

function parseNamedWindow(cursor: Cursor): Select['windows'][number] {
  const name = parseName(cursor);
  cursor.expect('as');
  return { name, spec: parseWindow(cursor) };
}

export function parseResultColumns(cursor: Cursor): ResultColumn[] {
  return cursor.list(parseResultColumn, LIMITS.columns, 'too many columns in result set');
}

function parseResultColumn(cursor: Cursor): ResultColumn {
  if (cursor.accept('*')) return { kind: 'star' };
  if (atTableStar(cursor)) {
    const table = parseName(cursor);
    cursor.acceptPhrase('.', '*');
    return { kind: 'star', table };
  }
  const { start } = cursor.token;
  const { expression, isSpread } = parseSpreadable(cursor);
  if (isSpread) return { kind: 'spread', expression };
  // SQLite's name for the column runs up to the next token, so a comment before that is part of it.
  const written = cursor.source.slice(start, cursor.end);
  const text = cursor.touches() ? written : written + cursor.source.slice(cursor.end, cursor.token.start).trimEnd();
  return { kind: 'expression', expression, alias: parseAlias(cursor), text };
}

function atTableStar(cursor: Cursor): boolean {
  const { token } = cursor;
  if (!isName(token) || cursor.peek().kind !== '.' || cursor.peek(2).kind !== '*') return false;
  // `["[a-z].*"]` is an array.
  return token.kind !== 'bracketed' || !mayRunOn(token);
}

export function parseOrderBy(cursor: Cursor): OrderTerm[] {
  if (!cursor.acceptPhrase('order', 'by')) return [];
  return cursor.list(parseOrderTerm, LIMITS.columns, 'too many terms in ORDER BY clause');
}

function parseOrderTerm(cursor: Cursor): OrderTerm {
  return {
    expression: parseExpression(cursor),
    descending: parseDirection(cursor),
    nulls: cursor.accept('nulls') ? cursor.expectOneOf(['first', 'last']) : undefined,
  };
}

/** Whether an optional ASC or DESC says descending. */
export function parseDirection(cursor: Cursor): boolean {
  return !cursor.accept('asc') && cursor.accept('desc');
}

/** The terms of an index, a key or a conflict target. */
export function parseIndexTerms(cursor: Cursor): OrderTerm[] {
  const terms = cursor.list(parseOrderTerm, LIMITS.columns, 'too many columns in index');
  for (const { nulls, expression } of terms) {
    if (nulls !== undefined) throw new Fault(`unsupported use of NULLS ${nulls.toUpperCase()}`, expression.start);
  }
  return terms;
}

export function parseLimit(cursor: Cursor): Limit | undefined {
  const first = parseClause(cursor, 'limit');
  if (first === undefined) return undefined;
  if (cursor.accept(',')) return { count: parseExpression(cursor), offset: first };
  return { count: first, offset: parseClause(cursor, 'offset') };
}
