import { LIMITS } from '../values/limits.js';
import { fitsInteger, type Integer, integer } from '../values/value.js';
import type { Cursor } from './cursor.js';
import { Fault } from './fault.js';
import { withoutSeparators } from './lexer.js';
import { parseKeyTerms, withoutParameters } from './parse-constraint.js';
import { parseClause } from './parse-expression.js';
import { parseName, parsePlainColumns, parseQualifiedName } from './parse-name.js';
import { parseQuery, startsQuery } from './parse-query.js';
import { parseTableBody } from './parse-table.js';
import { parseWrite, type WritePlace } from './parse-write.js';
import { cite } from './position.js';
import type { Create, CreateIndex, CreateSequence, CreateTrigger, CreateView, Query, Write } from './syntax.js';

type Heading = Pick<CreateView, 'schema' | 'name' | 'temporary' | 'ifNotExists'>;

/** What is particular to one kind of CREATE. */
type Body<Statement> = Statement extends unknown ? Omit<Statement, keyof Heading | 'definition'> : never;

/** The statement, from just after CREATE. */
export function parseCreate(cursor: Cursor): Create {
  if (cursor.at('virtual') && cursor.peek().kind === 'table') {
    throw new Fault('Sheaf does not support virtual tables', cursor.token.start);
  }
  if (cursor.acceptPhrase('unique', 'index')) return parseIndex(cursor, true);
  if (cursor.accept('index')) return parseIndex(cursor, false);

  const temporary = cursor.accept('temp') || cursor.accept('temporary');
  const type = cursor.acceptOneOf(['table', 'view', 'trigger', 'sequence']);
  if (type === undefined) throw cursor.unexpected(`TABLE, ${temporary ? '' : 'INDEX, '}VIEW, TRIGGER or SEQUENCE`);
  const heading: Heading = { temporary, ifNotExists: parseIfNotExists(cursor), ...parseQualifiedName(cursor) };
  const body = parseBody(cursor, type, heading);
  return { ...heading, ...body, definition: { start: heading.name.start, end: cursor.end } };
}

function parseIfNotExists(cursor: Cursor): boolean {
  return cursor.acceptPhrase('if', 'not', 'exists');
}

function parseBody(
  cursor: Cursor,
  type: 'table' | 'view' | 'trigger' | 'sequence',
  { schema, name, temporary }: Heading,
): Body<Exclude<Create, CreateIndex>> {
  switch (type) {
    case 'table':
      if (cursor.accept('as')) return { kind: 'create table as', query: parseQuery(cursor) };
      return { kind: 'create table', ...parseTableBody(cursor, name) };
    case 'view':
      return withoutParameters(cursor, 'parameters are not allowed in views', parseView);
    case 'trigger': {
      const place = temporary || schema?.text.toLowerCase() === 'temp' ? 'temporary trigger' : 'trigger';
      return withoutParameters(cursor, 'trigger cannot use variables', () => parseTrigger(cursor, place));
    }
    case 'sequence':
      return parseSequence(cursor);
  }
}

function parseIndex(cursor: Cursor, unique: boolean): CreateIndex {
  const ifNotExists = parseIfNotExists(cursor);
  const named = cursor.at('on') ? undefined : parseQualifiedName(cursor);
  const on = cursor.expect('on');
  const table = parseName(cursor);
  cursor.expect('(');
  const terms = parseKeyTerms(cursor);
  cursor.expect(')');
  const refusal = 'parameters prohibited in partial index WHERE clauses';
  const where = withoutParameters(cursor, refusal, () => parseClause(cursor, 'where'));
  const definition = { start: (named?.name ?? on).start, end: cursor.end };
  return { kind: 'create index', ...named, unique, ifNotExists, table, terms, where, definition };
}

function parseView(cursor: Cursor): Body<CreateView> {
  const columns = cursor.at('(') ? parsePlainColumns(cursor, parseName) : undefined;
  cursor.expect('as');
  return { kind: 'create view', columns, query: parseQuery(cursor) };
}

function parseTrigger(cursor: Cursor, place: WritePlace): Body<CreateTrigger> {
  const timing = cursor.acceptPhrase('instead', 'of')
    ? 'instead of'
    : (cursor.acceptOneOf(['before', 'after']) ?? 'before');
  const event = cursor.expectOneOf(['insert', 'update', 'delete']);
  const hasColumns = event === 'update' && cursor.accept('of');
  const columns = hasColumns ? cursor.list(parseName, LIMITS.columns, 'too many columns in a column list') : undefined;
  cursor.expect('on');
  const table = parseQualifiedName(cursor);
  cursor.acceptPhrase('for', 'each', 'row');
  const when = parseClause(cursor, 'when');
  cursor.expect('begin');
  const body: (Query | Write)[] = [];
  do {
    const step = startsQuery(cursor.token) ? parseQuery(cursor) : parseWrite(cursor, place);
    if (step === undefined) throw cursor.unexpected(body.length === 0 ? 'a statement' : 'a statement or END');
    body.push(step);
    cursor.expect(';');
  } while (!cursor.accept('end'));
  return { kind: 'create trigger', timing, event, columns, table, when, body };
}

const SEQUENCE_OPTIONS = ['as', 'increment', 'minvalue', 'maxvalue', 'start', 'cache', 'cycle'] as const;
type SequenceOption = (typeof SEQUENCE_OPTIONS)[number];

function parseSequence(cursor: Cursor): Body<CreateSequence> {
  const given = new Map<SequenceOption, Integer | undefined>();
  let cycle = false;
  for (;;) {
    const { start } = cursor.token;
    const negated = cursor.accept('no');
    const option = negated
      ? cursor.expectOneOf(['minvalue', 'maxvalue', 'cycle'])
      : cursor.acceptOneOf(SEQUENCE_OPTIONS);
    if (option === undefined) break;
    if (given.has(option)) throw new Fault(`${option.toUpperCase()} is given twice`, start);
    given.set(option, negated ? undefined : parseSequenceOption(cursor, option));
    if (option === 'cycle') cycle = !negated;
  }
  return {
    kind: 'create sequence',
    increment: given.get('increment'),
    minimum: given.get('minvalue'),
    maximum: given.get('maxvalue'),
    first: given.get('start'),
    cycle,
  };
}

/** Reads what follows an option's keyword, and returns its number if it has one. */
function parseSequenceOption(cursor: Cursor, option: SequenceOption): Integer | undefined {
  if (option === 'cycle') return undefined;
  if (option === 'as') {
    const type = parseName(cursor);
    if (!/int/i.test(type.text)) throw new Fault(`a sequence holds integers, not ${cite(type.text)}`, type.start);
    return undefined;
  }
  if (option === 'increment') cursor.accept('by');
  if (option === 'start') cursor.accept('with');
  const { start } = cursor.token;
  const value = parseInteger(cursor);
  if (option === 'increment' && value === 0) throw new Fault('INCREMENT must not be zero', start);
  if (option === 'cache' && value < 0) throw new Fault('CACHE must not be negative', start);
  return value;
}

function parseInteger(cursor: Cursor): Integer {
  const sign = cursor.acceptOneOf(['+', '-']) ?? '+';
  const digits = withoutSeparators(cursor.token.text);
  const value = /^\d{1,19}$/.test(digits) ? BigInt(sign + digits) : undefined;
  if (value === undefined || !fitsInteger(value)) throw cursor.unexpected('a 64-bit integer');
  cursor.advance();
  return integer(value);
}
