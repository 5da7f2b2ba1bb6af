import { isSameName } from '../../catalog/names.js';
import { parseCreateTable } from '../../catalog/table-definition.js';
import { Lexer, type Token } from '../../sql/lexer.js';
import type {
  ColumnConstraint,
  ColumnDefinition,
  CreateTable,
  FieldList,
  Name,
  Span,
  WrittenExpression,
} from '../../sql/syntax.js';
import { noSuchColumn } from './naming.js';

/** The stored text of a table. Each edit gives a new one, with what SQLite's ALTER TABLE would leave of the spacing. */
export class TableText {
  readonly definition: CreateTable;

  constructor(readonly sql: string) {
    this.definition = parseCreateTable(sql);
  }

  column({ text }: Name): ColumnDefinition {
    const columns = this.definition.fields?.columns ?? [];
    const column = columns.find(({ name }) => isSameName(name.text, text));
    if (column === undefined)
      throw noSuchColumn(
        text,
        columns.map(({ name }) => name.text),
      );
    return column;
  }

  withColumn(text: string): TableText {
    const { fields, name } = this.definition;
    if (fields === undefined) return this.#insert(name.end, ` (${text}, ...)`);
    const last = fields.columns.at(-1);
    if (last === undefined) return this.#insert(this.#tokenAt(fields.start + 1).start, `${text}, `);
    return this.#insert(this.#tokenAt(last.end).start, `, ${text}`);
  }

  withoutColumn(name: Name): TableText {
    const column = this.column(name);
    const list = this.definition.fields;
    const isFirstItem = list !== undefined && this.#tokenAt(list.start + 1).start === column.start;
    if (list?.columns.at(-1) === column && !isFirstItem) return this.without(column, list);
    const comma = this.#tokenAt(column.end);
    return this.#replace({ start: column.start, end: this.#tokenAt(comma.end).start }, '');
  }

  withConstraint(text: string): TableText {
    const { fields, name } = this.definition;
    return fields === undefined ? this.#insert(name.end, ` (..., ${text})`) : this.#insert(fields.end - 1, `, ${text}`);
  }

  withType(name: Name, text: string): TableText {
    const { type } = this.column(name);
    const gap = /[\s,)]/.test(this.sql[type.end]) ? '' : ' ';
    return this.#replace(type, `${/\s/.test(this.sql[type.start - 1]) ? '' : ' '}${text}${gap}`);
  }

  /** Takes the column's constraints of these kinds away, and adds the one written, if any. */
  withClause(name: Name, kinds: readonly ColumnConstraint['kind'][], text?: string): TableText {
    const column = this.column(name);
    const old = column.constraints.find(({ kind }) => kinds.includes(kind));
    if (old !== undefined) return this.without(old, column).withClause(name, kinds, text);
    return text === undefined ? this : this.#insert(this.#tokenAt(column.end).start, ` ${text}`);
  }

  /** Takes away a part of a column or a list, with the comma that would be left over. */
  without(part: Span, owner: ColumnDefinition | FieldList): TableText {
    const siblings: (Span | undefined)[] =
      'columns' in owner
        ? [{ start: owner.start, end: owner.start + 1 }, owner.open, ...owner.columns, ...owner.constraints]
        : [owner.name, owner.type, owner.fields, ...owner.constraints];
    let start = Math.max(...siblings.map((each) => (each !== undefined && each.end <= part.start ? each.end : 0)));
    let before: Token | undefined;
    for (let token = this.#tokenAt(start); token.start < part.start; token = this.#tokenAt(start)) {
      [before, start] = [token, token.end];
    }
    const after = this.#tokenAt(part.end);
    if (after.kind !== ',' && after.kind !== ')') return this.#replace({ start, end: after.start }, ' ');
    return this.#replace({ start: before?.kind === ',' ? before.start : start, end: after.start }, '');
  }

  #tokenAt(offset: number): Token {
    const lexer = new Lexer(this.sql);
    lexer.seek(offset);
    return lexer.next();
  }

  #insert(at: number, text: string): TableText {
    return this.#replace({ start: at, end: at }, text);
  }

  #replace({ start, end }: Span, text: string): TableText {
    return new TableText(this.sql.slice(0, start) + text + this.sql.slice(end));
  }
}

/** A constant stands bare, and anything else in parentheses, which a comment must not swallow. */
export function defaultClause({ expression, text }: WrittenExpression): string {
  const isWhole = text.length === expression.end - expression.start;
  const isBare = expression.kind === 'literal' || /^(?:true|false|current_(?:date|time|timestamp))$/i.test(text);
  if (isWhole && isBare) return `DEFAULT ${text}`;
  return `DEFAULT (${text}${!isWhole && text.includes('--') ? '\n' : ''})`;
}
