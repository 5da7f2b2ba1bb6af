import { LIMITS } from '../values/limits.js';
import type { Cursor } from './cursor.js';
import { Fault, LimitFault } from './fault.js';
import type { Token } from './lexer.js';
import {
  atTableConstraint,
  type ConstraintLabel,
  parseColumnConstraints,
  parseDefault,
  parseOnConflict,
  parseTableConstraint,
} from './parse-constraint.js';
import { atFieldList, isName, parseName, parseQualifiedName, parseType } from './parse-name.js';
import { cite } from './position.js';
import type {
  Alteration,
  AlterTable,
  ColumnDefinition,
  CreateTable,
  FieldList,
  Name,
  Span,
  TableConstraint,
  TypeName,
} from './syntax.js';

const TYPE_WORD =
  /^(?:(?:tiny|small|medium|big)?int[248]?|integer|n?(?:var)?char|character|(?:tiny|medium|long)?text|string|[bc]lob|real|double|float|numeric|decimal|bool(?:ean)?|date|time|datetime|timestamp(?:tz)?|jsonb?|uuid|any|array|document)$/i;
const TYPE_PREFIX = /^(?:unsigned|signed|varying|native|generated)$/i;

/** What follows a table's name: its fields, if it declares any, and its options. */
export function parseTableBody(cursor: Cursor, table: Name): Pick<CreateTable, 'fields' | 'strict' | 'withoutRowid'> {
  if (!cursor.at('(')) return { strict: false, withoutRowid: false };
  const fields = parseFieldList(cursor, table, 1);
  // SQLite allows a comma before the first option.
  const options = cursor.accept(',') || isName(cursor.token) ? cursor.list(parseTableOption) : [];
  return { fields, strict: options.includes('strict'), withoutRowid: options.includes('rowid') };
}

function parseTableOption(cursor: Cursor): 'strict' | 'rowid' {
  const option = cursor.accept('without') ? 'rowid' : 'strict';
  if (cursor.accept(option)) return option;
  const { text, start } = cursor.token;
  parseName(cursor);
  throw new Fault(`unknown table option: ${cite(text)}`, start);
}

/** Columns come first, then table constraints, which need no commas. `...` may stand once, anywhere among them. */
function parseFieldList(cursor: Cursor, owner: Name, depth: number): FieldList {
  const { start } = cursor.expect('(');
  if (depth > LIMITS.documentDepth) throw new LimitFault(`fields nest more than ${LIMITS.documentDepth} deep`, start);
  const columns: ColumnDefinition[] = [];
  const constraints: TableConstraint[] = [];
  const label: ConstraintLabel = {};
  let open: Span | undefined;
  let inConstraints = false;
  do {
    if (open === undefined && cursor.at('...')) {
      open = { start: cursor.advance().start, end: cursor.end };
    } else if (atTableConstraint(cursor) && (columns.length > 0 || open !== undefined)) {
      inConstraints = true;
      while (atTableConstraint(cursor)) {
        const constraint = parseTableConstraint(cursor, label);
        if (constraint !== undefined) constraints.push(constraint);
      }
      label.name = undefined;
    } else if (inConstraints) {
      throw cursor.unexpected('a table constraint');
    } else if (columns.length === LIMITS.columns) {
      throw new LimitFault(`too many columns on ${cite(owner.text)}`, cursor.token.start);
    } else {
      columns.push(parseColumn(cursor, label, depth));
    }
  } while (cursor.accept(','));
  return { columns, constraints, open, start, end: cursor.expect(')').end };
}

function parseColumn(cursor: Cursor, label: ConstraintLabel, depth: number): ColumnDefinition {
  return parseDeclaration(cursor, parseName(cursor), label, depth);
}

/** `ARRAY<TEXT>`, or `ARRAY<DOCUMENT(sku TEXT, n INTEGER)>`, where the word DOCUMENT may be left out. */
export function parseListType(cursor: Cursor): TypeName {
  const { start } = cursor.advance();
  const { end } = cursor.advance();
  if (++cursor.nesting.listTypes > LIMITS.documentDepth)
    throw new LimitFault(`fields nest more than ${LIMITS.documentDepth} deep`, start);
  const element = parseDeclaration(cursor, { text: '', start: end, end }, {}, 1);
  cursor.nesting.listTypes--;
  if (element.type.text === '' && element.fields === undefined) throw cursor.unexpected('the type of the elements');
  // The lexer takes the end of `ARRAY<ARRAY<TEXT>>` for a shift.
  if (cursor.at('>>')) cursor.seek(cursor.token.start + 1);
  else cursor.expect('>');
  return { text: cursor.source.slice(start, cursor.end), element, start, end: cursor.end };
}

/** All that follows a column's name. */
function parseDeclaration(cursor: Cursor, name: Name, label: ConstraintLabel, depth: number): ColumnDefinition {
  const type = parseType(cursor);
  const mayNest = type.text === '' || type.text.toLowerCase() === 'document';
  const fields = mayNest && atFieldList(cursor) ? parseFieldList(cursor, name, depth + 1) : undefined;
  const constraints = parseColumnConstraints(cursor, name, label);
  return { name, type, fields, constraints, start: name.start, end: cursor.end };
}

/** The statement, from just after ALTER. */
export function parseAlterTable(cursor: Cursor): AlterTable {
  cursor.expect('table');
  return { kind: 'alter table', ...parseQualifiedName(cursor), alterations: cursor.list(parseAlteration) };
}

function parseAlteration(cursor: Cursor): Alteration {
  switch (cursor.expectOneOf(['add', 'drop', 'rename', 'alter'])) {
    case 'add':
      return parseAddition(cursor);
    case 'drop':
      if (!cursor.accept('constraint')) return { kind: 'drop column', column: parseColumnName(cursor) };
      return { kind: 'drop constraint', ifExists: cursor.acceptPair('if', 'exists'), name: parseName(cursor) };
    case 'rename': {
      if (cursor.accept('to')) return { kind: 'rename table', to: parseName(cursor) };
      const column = parseColumnName(cursor);
      cursor.expect('to');
      return { kind: 'rename column', column, to: parseName(cursor) };
    }
    case 'alter':
      return parseColumnChange(cursor, parseColumnName(cursor));
  }
}

function parseColumnName(cursor: Cursor): Name {
  cursor.accept('column');
  return parseName(cursor);
}

function parseAddition(cursor: Cursor): Alteration {
  if (atTableConstraint(cursor)) {
    const constraint = parseTableConstraint(cursor, {});
    if (constraint === undefined) throw cursor.unexpected('CHECK, UNIQUE, PRIMARY KEY or FOREIGN KEY');
    return { kind: 'add constraint', constraint };
  }
  if (cursor.at('column') || (cursor.at('field') && namesColumn(cursor.peek(), cursor.peek(2)))) cursor.advance();
  return { kind: 'add column', column: parseColumn(cursor, {}, 1) };
}

/**
 * Whether the two tokens after `ADD FIELD` begin with the column's name. To SQLite, `field` is always the name and the
 * rest its type. That reading stays when the rest is a familiar type, as in `ADD field TEXT`.
 */
function namesColumn(first: Token, second: Token): boolean {
  if (!isName(first) || TYPE_PREFIX.test(first.text)) return false;
  return !TYPE_WORD.test(first.text) || TYPE_WORD.test(second.text);
}

function parseColumnChange(cursor: Cursor, column: Name): Alteration {
  if (cursor.accept('to')) return { kind: 'redefine column', column, to: parseColumn(cursor, {}, 1) };
  const verb = cursor.expectOneOf(['set', 'drop', 'type']);
  if (verb === 'type' || (verb === 'set' && cursor.acceptPhrase('data', 'type'))) {
    const { text } = parseType(cursor);
    if (text === '') throw cursor.unexpected('a type');
    return { kind: 'set type', column, type: text };
  }
  if (cursor.expectOneOf(['not', 'default']) === 'default') {
    return verb === 'set'
      ? { kind: 'set default', column, ...parseDefault(cursor, column) }
      : { kind: 'drop default', column };
  }
  cursor.expect('null');
  if (verb === 'drop') return { kind: 'drop not null', column };
  return { kind: 'set not null', column, onConflict: parseOnConflict(cursor) };
}
