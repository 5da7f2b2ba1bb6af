// Finds the parts of SQLite's CREATE statements that can be checked, or left out, one at a time.
import { quoteName } from '../../core/driver/index.js';
import { closingParenthesis, isKeyword, neighbour, tokenize, unquote } from '../sql-tokens.js';

/** A row of SQLite's schema. */
export interface Definition {
  /** `table`, `index`, `view` or `trigger`. */
  readonly type: string;
  readonly name: string;
  readonly sql: string;
}

/** What a CREATE statement defines, or `undefined` for any other statement. */
export function definitionOf(sql: string): Definition | undefined {
  const match = /^CREATE\s+(?:UNIQUE\s+)?(TABLE|INDEX|VIEW|TRIGGER)\b\s*(?:IF\s+NOT\s+EXISTS\b\s*)?/i.exec(sql);
  if (match === null) return undefined;
  return { type: match[1].toLowerCase(), name: unquote(tokenize(sql.slice(match[0].length))[0] ?? ''), sql };
}

/** A CHECK constraint or the expression of a generated column, as a range of the statement's tokens. */
export interface ExpressionClause {
  readonly start: number;
  readonly end: number;
  /** The column that it computes, unless it is a CHECK. */
  readonly generates: string | undefined;
}

export function expressionClauses(tokens: readonly string[]): ExpressionClause[] {
  const clauses: ExpressionClause[] = [];
  const open = tokens.indexOf('(');
  const close = closingParenthesis(tokens, open);
  const step = (position: number, count: number): number =>
    count === 0 ? position : step(neighbour(tokens, position, count > 0 ? 1 : -1), count - Math.sign(count));
  let column = tokens[step(open, 1)];
  for (let position = open + 1; position < close; position++) {
    if (tokens[position] === ',') column = tokens[step(position, 1)];
    if (tokens[position] !== '(') continue;
    let start = step(position, -1);
    position = closingParenthesis(tokens, position);
    const isGenerated = isKeyword(tokens[start], 'AS');
    if (!isGenerated && !isKeyword(tokens[start], 'CHECK')) continue;
    if (isKeyword(tokens[step(start, -2)], 'GENERATED')) start = step(start, -2);
    if (isKeyword(tokens[step(start, -2)], 'CONSTRAINT')) start = step(start, -2);
    const next = tokens[step(position, 1)];
    if (isKeyword(next, 'STORED') || isKeyword(next, 'VIRTUAL')) position = step(position, 1);
    else if (isKeyword(next, 'ON')) position = step(position, 3);
    clauses.push({ start, end: position + 1, generates: isGenerated ? unquote(column) : undefined });
  }
  return clauses;
}

/** The statement with these clauses replaced by other text, which may be empty. */
export function withClausesReplaced(
  written: readonly string[],
  replaced: ReadonlyMap<ExpressionClause, string>,
): string {
  const tokens = [...written];
  for (const [{ start, end }, text] of replaced) {
    tokens.fill('', text === '' && /^\s/.test(tokens[start - 1]) ? start - 1 : start, end);
    tokens[start] = text;
  }
  // A constraint of the table leaves its comma behind.
  const isStray = (position: number): boolean => /^[,)]$/.test(tokens[neighbour(tokens, position, 1)]);
  return tokens.filter((token, position) => token !== ',' || !isStray(position)).join('');
}

/** A table's definition with another name for a column, if it has that column. */
export function withColumnRenamed(sql: string, from: string, to: string): string {
  const tokens = tokenize(sql);
  const isName = (token: string | undefined): boolean =>
    token !== undefined && token[0] !== "'" && unquote(token) === from;
  const open = tokens.indexOf('(');
  for (let position = open; open >= 0 && position < tokens.length; position++) {
    if (position > open && tokens[position] === '(') position = closingParenthesis(tokens, position);
    else if ((position === open || tokens[position] === ',') && isName(tokens[neighbour(tokens, position, 1)])) {
      return tokens.map((token) => (isName(token) ? quoteName(to) : token)).join('');
    }
  }
  return sql;
}

/** The query of a view. */
export function viewQuery(sql: string): string {
  const tokens = tokenize(sql);
  return tokens.slice(tokens.findIndex((token) => isKeyword(token, 'AS')) + 1).join('');
}

/** The positions of WHEN, or -1, and of the BEGIN that opens the body. */
function triggerKeywords(tokens: readonly string[]): { when: number; begin: number } {
  const begin = tokens.findIndex(
    (token, position) =>
      isKeyword(token, 'BEGIN') &&
      /^(?:select|insert|replace|update|delete|with|values)$/i.test(tokens[neighbour(tokens, position, 1)] ?? ''),
  );
  const when = tokens.slice(0, begin).findIndex((token) => isKeyword(token, 'WHEN'));
  return { when, begin };
}

/** A trigger for the same event that does nothing. */
export function emptyTrigger(sql: string): string {
  const tokens = tokenize(sql);
  const { when, begin } = triggerKeywords(tokens);
  return `${tokens.slice(0, when < 0 ? begin : when).join('')} BEGIN SELECT 1; END`;
}

/**
 * Creating a trigger does not check it. These statements are its condition and its body in a form that can be prepared
 * alone: `new.x`, `old.x` and `RAISE(…)` have become expressions that are NULL.
 */
export function triggerStatements(sql: string): string[] {
  const tokens = tokenize(sql);
  for (const [position, token] of tokens.entries()) {
    const next = neighbour(tokens, position, 1);
    const isRow = /^(?:new|old)$/i.test(unquote(token)) && tokens[next] === '.';
    if (!isRow && !(isKeyword(token, 'RAISE') && tokens[next] === '(')) continue;
    const last = isRow ? neighbour(tokens, next, 1) : closingParenthesis(tokens, next);
    const message = isRow ? -1 : tokens.slice(0, last).indexOf(',', next);
    // The message of RAISE stays, since it may be a string in double quotes too.
    tokens.fill('', position, message < 0 ? last + 1 : message);
    tokens[position] = message < 0 ? 'NULL' : 'nullif(NULL';
  }
  const { when, begin } = triggerKeywords(tokens);
  const statements = when < 0 ? [] : [`SELECT ${tokens.slice(when + 1, begin).join('')}`];
  const end = tokens.findLastIndex((token) => isKeyword(token, 'END'));
  for (let start = begin + 1, position = start; position < end; position++) {
    if (tokens[position] !== ';') continue;
    statements.push(tokens.slice(start, position).join(''));
    start = position + 1;
  }
  return statements;
}
