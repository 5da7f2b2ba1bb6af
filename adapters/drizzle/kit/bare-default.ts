import { isOneOf, neighbour, termsOf } from '../terms.js';

/** A row of drizzle-kit's query for the columns. `sql` is the statement that created the table. */
interface ColumnRow {
  readonly columnName: string;
  readonly columnType: string;
  readonly sql: string;
}

/**
 * Whether it is a timestamp column with `DEFAULT CURRENT_TIMESTAMP`, written without parentheses. drizzle-kit 0.31 reads
 * that default back with parentheses, finds that it differs from the schema file, and rebuilds the table at every push.
 */
export function hasBareDefault({ columnName, columnType, sql }: ColumnRow): boolean {
  if (columnType.toLowerCase() !== 'timestamp') return false;
  const terms = termsOf(sql).outermost.find(({ kind }) => kind === 'group')?.children ?? [];
  let column = terms[0]?.text;
  for (const term of terms) {
    if (isOneOf(term, ',')) column = neighbour(term, 1)?.text ?? '';
    if (column === columnName.toLowerCase() && isOneOf(term, 'default'))
      return isOneOf(neighbour(term, 1), 'current_timestamp');
  }
  return false;
}
