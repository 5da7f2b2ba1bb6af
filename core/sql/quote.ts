import { FALLBACK_KEYWORDS, JOIN_KEYWORDS, RESERVED_KEYWORDS } from './keywords.js';

const PLAIN_NAME = /^[A-Za-z_]\w*$/;
const NEED_QUOTES: ReadonlySet<string> = new Set([
  ...RESERVED_KEYWORDS,
  ...JOIN_KEYWORDS,
  ...FALLBACK_KEYWORDS,
  'true',
  'false',
]);

export function quoteName(text: string): string {
  return `"${text.replaceAll('"', '""')}"`;
}

/** Leaves the quotes off a name that reads as itself wherever it stands. */
export function quoteNameIfNeeded(text: string): string {
  return PLAIN_NAME.test(text) && !NEED_QUOTES.has(text.toLowerCase()) ? text : quoteName(text);
}

export function quoteString(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}
