import { Column, getTableColumns, getTableName, is, SQL, StringChunk, type Table } from 'drizzle-orm';
import type { Term } from './terms.js';

export function tableNameOf(column: Column): string {
  // Drizzle 1.0 leaves a column's table out of its types.
  return getTableName(Reflect.get(column, 'table'));
}

export function holdsSeconds(column: Column): boolean {
  return column.columnType === 'SQLiteTimestamp' && Reflect.get(column, 'mode') === 'timestamp';
}

/** Whether the column may store a Date as a number, in a unit that only the column knows. */
export function convertsDates(column: Column): boolean {
  if (column.columnType !== 'SQLiteCustomColumn') return column.columnType === 'SQLiteTimestamp';
  return typeof Reflect.get(column, 'config').customTypeParams.toDriver === 'function';
}

/** The columns that a statement may name, by `table.column` and by `column`, in lower case. */
export class NamedColumns {
  /** Whether any of them converts dates. If none does, there is nothing to look for. */
  hasDateColumns = false;
  readonly #byName = new Map<string, Column[]>();
  readonly #byTable = new Map<string, Column[]>();
  readonly #computed = new Set<string>();
  readonly #nameOf: (column: Column) => string;

  constructor(nameOf: (column: Column) => string) {
    this.#nameOf = nameOf;
  }

  addTable(table: Table): void {
    const name = getTableName(table).toLowerCase();
    if (this.#byTable.has(name)) return;
    const columns = Object.values<Column>(getTableColumns(table));
    this.#byTable.set(name, columns);
    for (const column of columns) this.addColumn(column);
  }

  addColumn(column: Column): void {
    this.#add(this.#nameOf(column), column);
    this.#add(`${tableNameOf(column)}.${this.#nameOf(column)}`, column);
  }

  /**
   * An alias stands for a column if its expression is that column alone, or is read as that column is, as with `max`.
   * Any other expression is only computed from its columns.
   */
  addAlias({ fieldAlias, sql }: SQL.Aliased): void {
    const column = columnOf(sql);
    if (column === undefined) this.#computed.add(fieldAlias.toLowerCase());
    for (const each of column === undefined ? secondsWithin(sql) : [column]) this.#add(fieldAlias, each);
  }

  /** Whether the term is the alias of an expression, whose unit may differ from that of its columns. */
  isComputed(term: Term): boolean {
    return this.#computed.has(term.text);
  }

  #add(name: string, column: Column): void {
    const key = name.toLowerCase();
    this.#byName.set(key, [...(this.#byName.get(key) ?? []), column]);
    this.hasDateColumns ||= convertsDates(column);
  }

  /** Several, if tables share the name. A qualifier that is not known is an alias written in the SQL. */
  named(term: Term | undefined): readonly Column[] {
    if (term?.kind !== 'name' && term?.kind !== 'word') return [];
    const steps = term.text.split('.');
    const isAliased = steps.length > 1 && !this.#byName.has(steps[steps.length - 2]);
    return this.#byName.get(term.text) ?? (isAliased ? this.#byName.get(steps[steps.length - 1]) : undefined) ?? [];
  }

  ofTable(term: Term | undefined): readonly Column[] | undefined {
    return term && this.#byTable.get(term.text);
  }
}

/** The columns of seconds in an expression, unless it turns them into date-time text. */
function secondsWithin(sql: SQL): Column[] {
  if (/\b(?:date|time|datetime|strftime)\s*\(/i.test(textOf(sql))) return [];
  return sql.queryChunks.flatMap((chunk) => {
    if (is(chunk, SQL)) return secondsWithin(chunk);
    return is(chunk, Column) && holdsSeconds(chunk) ? [chunk] : [];
  });
}

/** Drizzle 0.45 keeps a list of strings in a chunk, and 1.0 keeps one string. */
export function textOfChunk({ value }: { readonly value?: string | readonly string[] }): string {
  if (typeof value !== 'object') return value ?? '';
  return value.length === 1 ? value[0] : value.join('');
}

/** With a `?` for each part that is not text. */
function textOf(sql: SQL): string {
  return sql.queryChunks.map((chunk) => (is(chunk, StringChunk) ? textOfChunk(chunk) : '?')).join('');
}

function columnOf(sql: SQL): Column | undefined {
  // Drizzle leaves an expression's decoder out of its types.
  const decoder: unknown = Reflect.get(sql, 'decoder');
  if (is(decoder, Column)) return decoder;
  const part = sql.queryChunks.find((chunk) => !is(chunk, StringChunk));
  if (!/^\s*(?:\?|(?:min|max)\(\?\))\s*$/i.test(textOf(sql))) return undefined;
  if (is(part, SQL)) return columnOf(part);
  return is(part, Column) ? part : undefined;
}
