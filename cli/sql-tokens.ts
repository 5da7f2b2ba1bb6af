/**
 * A space, a comment, a string, a quoted name, a word or one other character. One that is never closed runs to the end.
 * Brackets hold a name, unless they start as an array of strings or documents does.
 */
const TOKEN =
  /\s+|--.*|\/\*[\s\S]*?(?:\*\/|$)|(?:'[^']*'?)+|(?:"[^"]*"?)+|(?:`[^`]*`?)+|\[[^\]'"{[\n][^\]\n]*\]|[\w$\u0080-\uffff]+|[\s\S]/g;

/** Cuts SQL into pieces that give it back when they are joined, so that single tokens can be changed. */
export function tokenize(sql: string): string[] {
  return sql.match(TOKEN) ?? [];
}

/** Whether the token is a space or a comment, or has been removed. */
export function isFiller(token: string): boolean {
  return /^(?:\s|--|\/\*|$)/.test(token);
}

/** The position of the nearest token that is no filler, after `position` or before it. It may be outside the list. */
export function neighbour(tokens: readonly string[], position: number, direction: 1 | -1): number {
  let found = position + direction;
  while (found >= 0 && found < tokens.length && isFiller(tokens[found])) found += direction;
  return found;
}

export function isKeyword(token: string | undefined, keyword: string): boolean {
  return token?.toUpperCase() === keyword;
}

/** The name or the text that a token spells, without its quotes. */
export function unquote(token: string): string {
  const [quote] = token;
  if (quote === '[') return token.slice(1, -1);
  return '\'"`'.includes(quote) ? token.slice(1, -1).replaceAll(quote + quote, quote) : token;
}

/** The position of the parenthesis that closes the one at `open`. */
export function closingParenthesis(tokens: readonly string[], open: number): number {
  let depth = 0;
  for (let position = open; position < tokens.length; position++) {
    if (tokens[position] === '(') depth++;
    else if (tokens[position] === ')' && --depth === 0) return position;
  }
  return tokens.length;
}
