import { LIMITS } from '../values/limits.js';
import type { Cursor } from './cursor.js';
import { Fault } from './fault.js';
import { parseElementLoop } from './parse-elements.js';
import { parseClause, parseExpression, parseStoredValue } from './parse-expression.js';
import { parseFrom, parseIndexedBy } from './parse-from.js';
import { parseColumnList, parseName, parseQualifiedName } from './parse-name.js';
import { parseTarget } from './parse-path.js';
import {
  parseIndexTerms,
  parseLimit,
  parseOrderBy,
  parseQuery,
  parseResultColumns,
  startsQuery,
} from './parse-query.js';
import type {
  Assignment,
  CommonTable,
  ConflictPolicy,
  Delete,
  Expression,
  FromTable,
  Insert,
  ResultColumn,
  Target,
  Update,
  Upsert,
  Write,
} from './syntax.js';

/** Where a write stands. A trigger's body allows less than a statement does. */
export type WritePlace = 'statement' | 'trigger' | 'temporary trigger';

type CommonTables = readonly CommonTable[] | undefined;

export const CONFLICT_POLICIES: readonly ConflictPolicy[] = ['rollback', 'abort', 'fail', 'ignore', 'replace'];

/** An INSERT, REPLACE, UPDATE or DELETE, if one is next. */
export function parseWrite(cursor: Cursor, place: WritePlace, commonTables?: CommonTables): Write | undefined {
  if (cursor.accept('insert')) return parseInsert(cursor, place, commonTables, parsePolicy(cursor));
  if (cursor.accept('replace')) return parseInsert(cursor, place, commonTables, 'replace');
  if (cursor.accept('update')) return parseUpdate(cursor, place, commonTables);
  if (cursor.accept('delete')) return parseDelete(cursor, place, commonTables);
  return undefined;
}

function parsePolicy(cursor: Cursor): ConflictPolicy | undefined {
  return cursor.accept('or') ? cursor.expectOneOf(CONFLICT_POLICIES) : undefined;
}

function parseWrittenTable(cursor: Cursor, place: WritePlace): FromTable {
  const { schema, name } = parseQualifiedName(cursor);
  if (schema !== undefined && place === 'trigger') {
    const message = 'qualified table names are not allowed on INSERT, UPDATE, and DELETE statements within triggers';
    throw new Fault(message, schema.start);
  }
  return { kind: 'table', schema, name, alias: cursor.accept('as') ? parseName(cursor) : undefined };
}

/** The table of an UPDATE or a DELETE, which may name an index. */
function parseSearchedTable(cursor: Cursor, place: WritePlace): FromTable {
  const table = parseWrittenTable(cursor, place);
  const { start } = cursor.token;
  const indexedBy = parseIndexedBy(cursor);
  if (indexedBy === undefined) return table;
  if (place === 'statement') return { ...table, indexedBy };
  const clause = indexedBy === false ? 'NOT INDEXED' : 'INDEXED BY';
  throw new Fault(`the ${clause} clause is not allowed on UPDATE or DELETE statements within triggers`, start);
}

function parseInsert(cursor: Cursor, place: WritePlace, commonTables: CommonTables, policy?: ConflictPolicy): Insert {
  cursor.expect('into');
  const table = parseWrittenTable(cursor, place);
  const columns = cursor.at('(') ? parseColumnList(cursor, parseName) : undefined;
  let source: Insert['source'];
  if (place === 'statement' && cursor.acceptPhrase('default', 'values')) {
    source = { kind: 'default values' };
  } else if (columns === undefined && cursor.at('values') && cursor.peek().kind !== '(') {
    cursor.advance();
    source = { kind: 'documents', documents: cursor.list(parseDocumentRow) };
  } else {
    source = parseQuery(cursor, parseStoredValue);
  }
  const upserts = source.kind === 'default values' ? [] : parseUpserts(cursor);
  if (place !== 'statement' && cursor.at('returning')) {
    throw new Fault('cannot use RETURNING in a trigger', cursor.token.start);
  }
  return {
    kind: 'insert',
    with: commonTables,
    policy,
    table,
    columns,
    source,
    upserts,
    returning: parseReturning(cursor),
  };
}

/** A document literal, a parameter or `document(…)`. Anything else is more likely a row that lacks its parentheses. */
function parseDocumentRow(cursor: Cursor): Expression {
  const isCall = cursor.at('document') && cursor.peek().kind === '(';
  if (!cursor.at('{') && !cursor.at('parameter') && !isCall) throw cursor.unexpected('a row or a document');
  return parseExpression(cursor);
}

function parseUpserts(cursor: Cursor): Upsert[] {
  const upserts: Upsert[] = [];
  while (cursor.acceptPhrase('on', 'conflict')) {
    let target: Upsert['target'];
    if (cursor.accept('(')) {
      const terms = parseIndexTerms(cursor);
      cursor.expect(')');
      target = { terms, where: parseClause(cursor, 'where') };
    }
    upserts.push({ target, action: parseUpsertAction(cursor) });
    // A clause without a target takes every conflict, so it is the last.
    if (target === undefined) break;
  }
  return upserts;
}

function parseUpsertAction(cursor: Cursor): Upsert['action'] {
  cursor.expect('do');
  const kind = cursor.expectOneOf(['nothing', 'update', 'replace', 'merge']);
  if (kind !== 'update') return { kind };
  return { kind, assignments: parseAssignments(cursor), where: parseClause(cursor, 'where') };
}

function parseUpdate(cursor: Cursor, place: WritePlace, commonTables: CommonTables): Update {
  return {
    kind: 'update',
    with: commonTables,
    policy: parsePolicy(cursor),
    table: parseSearchedTable(cursor, place),
    assignments: cursor.at('unset') ? [] : parseAssignments(cursor),
    unset: cursor.accept('unset') ? cursor.list(parseRemoval, LIMITS.columns, 'too many columns in unset list') : [],
    from: cursor.accept('from') ? parseFrom(cursor) : undefined,
    ...parseRowSelection(cursor, place, 'UPDATE'),
  };
}

function parseAssignments(cursor: Cursor): Assignment[] {
  cursor.expect('set');
  return cursor.list(parseAssignment, LIMITS.columns, 'too many columns in set list');
}

function parseAssignment(cursor: Cursor): Assignment {
  const isRow = cursor.at('(');
  const targets = isRow ? parseColumnList(cursor, parseTarget) : [parseTarget(cursor)];
  cursor.expect('=');
  const isList = targets.length > 1 && cursor.at('(') && !startsQuery(cursor.peek());
  const value = isList ? parseStoredRow(cursor) : parseStoredValue(cursor);
  const width = value.kind === 'row' ? value.items.length : 1;
  if (isRow && value.kind !== 'subquery' && width !== targets.length) {
    throw new Fault(`${targets.length} columns assigned ${width} values`, value.start);
  }
  const loop = parseElementLoop(cursor);
  return { targets: loop === undefined ? targets : targets.map((target) => ({ ...target, loop })), value };
}

function parseRemoval(cursor: Cursor): Target {
  const target = parseTarget(cursor);
  const loop = parseElementLoop(cursor);
  return loop === undefined ? target : { ...target, loop };
}

function parseStoredRow(cursor: Cursor): Expression {
  const { start } = cursor.expect('(');
  const items = cursor.list(parseStoredValue);
  const { end } = cursor.expect(')');
  return items.length === 1 ? items[0] : { kind: 'row', items, start, end };
}

function parseDelete(cursor: Cursor, place: WritePlace, commonTables: CommonTables): Delete {
  cursor.expect('from');
  const table = parseSearchedTable(cursor, place);
  return { kind: 'delete', with: commonTables, table, ...parseRowSelection(cursor, place, 'DELETE') };
}

/** The clauses that UPDATE and DELETE end with. */
function parseRowSelection(
  cursor: Cursor,
  place: WritePlace,
  verb: string,
): Pick<Delete, 'where' | 'returning' | 'orderBy' | 'limit'> {
  const where = parseClause(cursor, 'where');
  if (place !== 'statement') return { where, orderBy: [] };
  const returning = parseReturning(cursor);
  const { start } = cursor.token;
  const orderBy = parseOrderBy(cursor);
  const limit = parseLimit(cursor);
  if (orderBy.length > 0 && limit === undefined) throw new Fault(`ORDER BY without LIMIT on ${verb}`, start);
  return { where, returning, orderBy, limit };
}

function parseReturning(cursor: Cursor): ResultColumn[] | undefined {
  return cursor.accept('returning') ? parseResultColumns(cursor) : undefined;
}
