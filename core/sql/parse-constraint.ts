import { LIMITS } from '../values/limits.js';
import type { Cursor } from './cursor.js';
import { Fault, LimitFault } from './fault.js';
import { parseExpression } from './parse-expression.js';
import { literal, parseLiteral, signed } from './parse-literal.js';
import { nameOf, parseCollation, parseName, parsePlainColumns } from './parse-name.js';
import { parseOperand } from './parse-operand.js';
import { parseTarget } from './parse-path.js';
import { parseDirection, parseIndexTerms } from './parse-query.js';
import { CONFLICT_POLICIES } from './parse-write.js';
import { cite } from './position.js';
import type {
  ColumnConstraint,
  ConflictPolicy,
  Expression,
  ForeignKeyAction,
  Name,
  OrderTerm,
  References,
  TableConstraint,
  WrittenExpression,
} from './syntax.js';

/** A constraint less its name and span. */
type Body<Constraint> = Constraint extends unknown ? Omit<Constraint, 'name' | 'start' | 'end'> : never;

/**
 * The last `CONSTRAINT name` that was read. In SQLite it also names every later CHECK that has no name of its own,
 * until the next column or the next comma between table constraints.
 */
export interface ConstraintLabel {
  name?: Name;
}

/** Reads something that is stored in the schema, where a parameter would have no value. */
export function withoutParameters<Result>(cursor: Cursor, refusal: string, parse: (cursor: Cursor) => Result): Result {
  cursor.parameters.refusal = refusal;
  const result = parse(cursor);
  cursor.parameters.refusal = undefined;
  return result;
}

export function parseColumnConstraints(cursor: Cursor, column: Name, label: ConstraintLabel): ColumnConstraint[] {
  const constraints: ColumnConstraint[] = [];
  label.name = undefined;
  for (;;) {
    const { start } = cursor.token;
    const name = parseConstraintName(cursor, label);
    if (atDeferral(cursor)) {
      // The clause stands on its own in SQLite's grammar, and applies to the last foreign key before it.
      const deferred = parseDeferral(cursor);
      const index = constraints.findLastIndex((constraint) => constraint.kind === 'references');
      const key = constraints.at(index);
      if (key?.kind === 'references') constraints[index] = { ...key, references: { ...key.references, deferred } };
      continue;
    }
    const body = parseColumnConstraintBody(cursor, column);
    if (body === undefined) return constraints;
    if (constraints.length === LIMITS.columns)
      throw new LimitFault(`too many constraints on ${cite(column.text)}`, start);
    constraints.push({ ...body, name: body.kind === 'check' ? label.name : name, start, end: cursor.end });
  }
}

/** SQLite lets a name stand without a constraint, so of several the last counts. */
function parseConstraintName(cursor: Cursor, label: ConstraintLabel): Name | undefined {
  if (!cursor.at('constraint')) return undefined;
  while (cursor.accept('constraint')) label.name = parseName(cursor);
  return label.name;
}

function parseColumnConstraintBody(cursor: Cursor, column: Name): Body<ColumnConstraint> | undefined {
  if (cursor.acceptPhrase('primary', 'key')) {
    const descending = parseDirection(cursor);
    const onConflict = parseOnConflict(cursor);
    return { kind: 'primary key', descending, onConflict, autoincrement: cursor.accept('autoincrement') };
  }
  if (cursor.acceptPhrase('not', 'null')) return { kind: 'not null', onConflict: parseOnConflict(cursor) };
  if (cursor.accept('null')) return { kind: 'null', onConflict: parseOnConflict(cursor) };
  if (cursor.accept('unique')) return { kind: 'unique', onConflict: parseOnConflict(cursor) };
  if (cursor.accept('check')) return { kind: 'check', ...parseCheck(cursor) };
  if (cursor.accept('default')) return { kind: 'default', ...parseDefault(cursor, column) };
  if (cursor.accept('collate')) return { kind: 'collate', collation: parseCollation(cursor) };
  if (cursor.at('references')) return { kind: 'references', references: parseReferences(cursor) };
  if (cursor.acceptPhrase('generated', 'always', 'as') || cursor.accept('as')) {
    const written = withoutParameters(cursor, 'parameters prohibited in generated columns', parseWrittenExpression);
    const stored = cursor.accept('stored');
    if (!stored && !cursor.accept('virtual') && cursor.token.naming === 'identifier') {
      throw new Fault(`error in generated column "${cite(column.text)}"`, cursor.token.start);
    }
    return { kind: 'generated', stored, ...written };
  }
  return undefined;
}

export function atTableConstraint(cursor: Cursor): boolean {
  const { kind } = cursor.token;
  return kind === 'constraint' || kind === 'primary' || kind === 'unique' || kind === 'check' || kind === 'foreign';
}

/** A table constraint, or nothing for a `CONSTRAINT name` that stands alone. */
export function parseTableConstraint(cursor: Cursor, label: ConstraintLabel): TableConstraint | undefined {
  const { start } = cursor.token;
  const name = parseConstraintName(cursor, label);
  const body = parseTableConstraintBody(cursor);
  return body && { ...body, name: body.kind === 'check' ? label.name : name, start, end: cursor.end };
}

function parseTableConstraintBody(cursor: Cursor): Body<TableConstraint> | undefined {
  const isPrimary = cursor.acceptPhrase('primary', 'key');
  if (isPrimary || cursor.accept('unique')) {
    cursor.expect('(');
    const terms = parseKeyTerms(cursor);
    const autoincrement = isPrimary && cursor.accept('autoincrement');
    cursor.expect(')');
    return { kind: isPrimary ? 'primary key' : 'unique', terms, autoincrement, onConflict: parseOnConflict(cursor) };
  }
  if (cursor.accept('check')) {
    const written = parseCheck(cursor);
    // SQLite reads a policy here and ignores it.
    parseOnConflict(cursor);
    return { kind: 'check', ...written };
  }
  if (cursor.acceptPhrase('foreign', 'key')) {
    return {
      kind: 'foreign key',
      columns: parsePlainColumns(cursor, parseTarget),
      references: parseReferences(cursor),
    };
  }
  return undefined;
}

/** The terms of an index or a key, where SQLite takes a string for a column's name. */
export function parseKeyTerms(cursor: Cursor): OrderTerm[] {
  const terms = withoutParameters(cursor, 'parameters prohibited in index expressions', parseIndexTerms);
  return terms.map((term) => ({ ...term, expression: stringAsColumn(term.expression) }));
}

function stringAsColumn(term: Expression): Expression {
  if (term.kind === 'collate') return { ...term, operand: stringAsColumn(term.operand) };
  if (term.kind !== 'literal' || typeof term.value !== 'string') return term;
  const { value, start, end } = term;
  return { kind: 'reference', names: [{ text: value, quote: "'", start, end }], start, end };
}

export function parseOnConflict(cursor: Cursor): ConflictPolicy | undefined {
  return cursor.acceptPhrase('on', 'conflict') ? cursor.expectOneOf(CONFLICT_POLICIES) : undefined;
}

function parseCheck(cursor: Cursor): WrittenExpression {
  return withoutParameters(cursor, 'parameters prohibited in CHECK constraints', parseWrittenExpression);
}

/** The text keeps any comments inside the parentheses, as SQLite's does. */
function parseWrittenExpression(cursor: Cursor): WrittenExpression {
  const open = cursor.expect('(');
  const expression = parseExpression(cursor);
  const close = cursor.expect(')');
  return { expression, text: cursor.source.slice(open.end, close.start).trim() };
}

/** What follows DEFAULT: an expression in parentheses, a constant with an optional sign, or a word. */
export function parseDefault(cursor: Cursor, column: Name): WrittenExpression {
  return withoutParameters(cursor, `default value of column [${cite(column.text)}] is not constant`, () => {
    if (cursor.at('(')) return parseWrittenExpression(cursor);
    const { start } = cursor.token;
    return { expression: parseBareDefault(cursor), text: cursor.source.slice(start, cursor.end) };
  });
}

function parseBareDefault(cursor: Cursor): Expression {
  if (atDefaultOperand(cursor)) return parseOperand(cursor);
  const { start } = cursor.token;
  const sign = cursor.acceptOneOf(['+', '-']);
  const constant = parseConstant(cursor);
  if (sign === undefined) return constant ?? parseDefaultWord(cursor);
  if (constant === undefined) throw cursor.unexpected('a number');
  return signed(cursor, sign, constant, start);
}

/** A document, an array or NEXT VALUE FOR. `DEFAULT [x]` is the text `x` in SQLite, unless it begins as an array does. */
function atDefaultOperand(cursor: Cursor): boolean {
  const { kind, text, end } = cursor.token;
  if (kind === 'bracketed') return /^\[\s*(?:[\]['"{]|-?\d[\d.]*\s*[,\]])/.test(text);
  if (kind === 'next') return cursor.peek().kind === 'value';
  return kind === '{' || (kind === 'array' && cursor.source[end] === '[');
}

function parseConstant(cursor: Cursor): Expression | undefined {
  const isTime = cursor.at('current_date') || cursor.at('current_time') || cursor.at('current_timestamp');
  return isTime ? parseOperand(cursor) : parseLiteral(cursor);
}

function parseDefaultWord(cursor: Cursor): Expression {
  const { token } = cursor;
  if (token.naming !== 'identifier' && token.kind !== 'indexed') throw cursor.unexpected('a constant or "("');
  const name = nameOf(cursor.advance());
  const { start, end } = name;
  if (token.kind === 'true' || token.kind === 'false') return { kind: 'reference', names: [name], start, end };
  return literal(name.text, start, end);
}

function parseReferences(cursor: Cursor): References {
  cursor.expect('references');
  const table = parseName(cursor);
  const columns = cursor.at('(') ? parsePlainColumns(cursor, parseTarget) : undefined;
  // SQLite reads MATCH and ON INSERT, and ignores them.
  const actions: Record<'insert' | 'delete' | 'update', ForeignKeyAction> = {
    insert: 'no action',
    delete: 'no action',
    update: 'no action',
  };
  for (;;) {
    if (cursor.accept('match')) parseName(cursor);
    else if (cursor.accept('on')) actions[cursor.expectOneOf(['delete', 'update', 'insert'])] = parseAction(cursor);
    else break;
  }
  const deferred = atDeferral(cursor) && parseDeferral(cursor);
  return { table, columns, onDelete: actions.delete, onUpdate: actions.update, deferred };
}

function parseAction(cursor: Cursor): ForeignKeyAction {
  if (cursor.acceptPhrase('no', 'action')) return 'no action';
  const word = cursor.expectOneOf(['cascade', 'restrict', 'set']);
  return word === 'set' ? `set ${cursor.expectOneOf(['null', 'default'])}` : word;
}

function atDeferral(cursor: Cursor): boolean {
  return cursor.at('deferrable') || (cursor.at('not') && cursor.peek().kind === 'deferrable');
}

/** Whether the clause says DEFERRABLE INITIALLY DEFERRED. */
function parseDeferral(cursor: Cursor): boolean {
  const deferrable = !cursor.accept('not');
  cursor.expect('deferrable');
  return cursor.accept('initially') && cursor.expectOneOf(['deferred', 'immediate']) === 'deferred' && deferrable;
}
