import { isSameName } from '../../catalog/names.js';
import { rememberParsed } from '../../sql/parser.js';
import type { Create } from '../../sql/syntax.js';

/**
 * The text that the schema keeps for a CREATE statement, which was parsed from `source`. As in SQLite, that is the `opening`
 * words in capitals, and then the definition as written.
 */
export function storedText(opening: string, statement: Create, source: string): string {
  const { start, end } = statement.definition;
  const sql = `${opening} ${source.slice(start, end)}`;
  // Most statements are written just so but for case, and then their syntax tree is that of the stored text too.
  if (isSameName(source.slice(0, start), `${opening} `))
    rememberParsed({ statement, source: sql, parameters: [], start: 0, end });
  return sql;
}
