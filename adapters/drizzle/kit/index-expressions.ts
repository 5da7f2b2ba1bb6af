// drizzle-kit 0.31 reads an index from `pragma_index_info`, which names no path or expression. It would then drop and
// create such an index at every push, and pull it as an index on nothing.
import { isOneOf, termsOf } from '../terms.js';
import type { KitConnection } from './connection.js';

type Tables = Record<string, { readonly indexes: Record<string, { columns: string[] } | undefined> } | undefined>;

/** The form in which drizzle-kit's snapshot marks the terms that must not be quoted as names. */
interface Marks {
  readonly indexes: Record<string, { columns: Record<string, { isExpression: true }> }>;
}

/** Puts each expression's text among the columns of its index in `tables`, and adds it to `expressions`. */
export async function restoreIndexExpressions(
  db: Pick<KitConnection, 'query'>,
  tables: Tables,
  expressions: Set<string>,
): Promise<Marks> {
  const marks: Marks = { indexes: {} };
  const rows = await db.query(
    `SELECT s.tbl_name, s.name, s.sql, term.seqno, term.name AS column_name
     FROM sqlite_schema AS s, pragma_index_info(s.name) AS term
     WHERE s.type = 'index' AND s.sql IS NOT NULL ORDER BY s.name, term.seqno`,
  );
  for (const row of rows) {
    const name = String(row.name);
    const index = tables[String(row.tbl_name)]?.indexes[name];
    if (index === undefined) continue;
    const position = Number(row.seqno);
    const text = indexTerms(String(row.sql))[position];
    const isColumn = text.replace(/^["`]|["`]$/g, '').toLowerCase() === String(row.column_name).toLowerCase();
    index.columns = [...index.columns.slice(0, position), isColumn ? String(row.column_name) : text];
    if (isColumn) continue;
    expressions.add(text);
    marks.indexes[name] ??= { columns: {} };
    marks.indexes[name].columns[text] = { isExpression: true };
  }
  return marks;
}

/** The text of each term of a CREATE INDEX, as it was written. */
function indexTerms(sql: string): string[] {
  const { outermost } = termsOf(sql);
  const position = outermost.findIndex(({ kind, text }) => kind === 'group' && text === '(');
  const list = outermost[position];
  const end = sql.lastIndexOf(')', outermost[position + 1]?.start);
  const commas = list.children.filter((term) => isOneOf(term, ',')).map(({ start }) => start);
  return [list.start, ...commas].map((start, place) => sql.slice(start + 1, commas[place] ?? end).trim());
}
