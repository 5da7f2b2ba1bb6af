import { Column, getTableColumns, getTableName, is, SQL, StringChunk, type Table } from 'drizzle-orm';
import type { Term } from './terms.js';

export function holdsSeconds(column: Column): boolean {
  return column.columnType === 'SQLiteTimestamp' && Reflect.get(column, 'mode') === 'timestamp';
}

/** Whether the column may store a Date as a number, in a unit that only the column knows. */
export function convertsDates(column: Column): boolean {
  return column.columnType === 'SQLiteTimestamp' || typeof Reflect.get(column, 'mapTo') === 'function';
}

/** The columns that a statement may name, by `table.column` and by `column`, in lower case. */
export class NamedColumns {
  /** Whether any of them converts dates. If none does, there is nothing to look for. */
  hasDateColumns = false;
  readonly #byName = new Map<string, Column[]>();
  readonly #byTable = new Map<string, Column[]>();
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
    this.#add(`${getTableName(column.table)}.${this.#nameOf(column)}`, column);
  }

  /** An alias stands for a column if its expression is that column alone, or is read as that column is, as with `max`. */
  addAlias({ fieldAlias, sql }: SQL.Aliased): void {
    const column = columnOf(sql);
    if (column !== undefined) this.#add(fieldAlias, column);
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

function columnOf(sql: SQL): Column | undefined {
  // Drizzle leaves an expression's decoder out of its types.
  const decoder: unknown = Reflect.get(sql, 'decoder');
  if (is(decoder, Column)) return decoder;
  const text = sql.queryChunks.map((chunk) => (is(chunk, StringChunk) ? chunk.value.join('') : '?')).join('');
  const part = sql.queryChunks.find((chunk) => !is(chunk, StringChunk));
  if (!/^\s*(?:\?|(?:min|max)\(\?\))\s*$/i.test(text)) return undefined;
  if (is(part, SQL)) return columnOf(part);
  return is(part, Column) ? part : undefined;
}
