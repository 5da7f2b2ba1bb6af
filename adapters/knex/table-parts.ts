import { type Connection, quoteName } from '../../core/driver/index.js';

/** An index or a constraint of a table. */
export interface TablePart {
  readonly name: string;
  readonly type: 'index' | 'primary key' | 'unique' | 'foreign key' | 'check' | 'not null';
  readonly columns: readonly string[];
}

interface Row {
  readonly name: string;
  readonly type: TablePart['type'];
  readonly column: string | null;
}

/** `table` is quoted, and `schema` is empty or ends in a dot. On SQLite itself only the indexes are found. */
export async function readTableParts(connection: Connection, schema: string, table: string): Promise<TablePart[]> {
  const pragma = async <Entry>(call: string): Promise<Entry[]> =>
    (await connection.query<Entry>(`pragma ${schema}${call}`)).rows;
  const rows = await pragma<Row>(`constraint_list(${table})`);
  for (const { name, origin } of await pragma<{ name: string; origin: string }>(`index_list(${table})`)) {
    if (origin !== 'c') continue;
    const terms = await pragma<{ name: string | null }>(`index_info(${quoteName(name)})`);
    rows.push(...terms.map((term): Row => ({ name, type: 'index', column: term.name })));
  }
  const parts = new Map<string, TablePart>();
  for (const { name, type, column } of rows) {
    const key = `${type} ${name}`;
    parts.set(key, { name, type, columns: (parts.get(key)?.columns ?? []).concat(column ?? []) });
  }
  return [...parts.values()];
}
