import { quoteName } from '../core/driver/index.js';
import { JOIN_KEYWORDS, RESERVED_KEYWORDS } from '../core/sql/keywords.js';
import { lowerCase } from './names.js';

const PLAIN_NAME = /^[\p{L}_][\p{L}\p{M}\p{N}_]*$/u;
/** The other keywords are names wherever an expression or a table is due. */
const NEED_QUOTES: ReadonlySet<string> = new Set([
  ...RESERVED_KEYWORDS,
  ...JOIN_KEYWORDS,
  ...['cast', 'raise', 'true', 'false', 'with', 'current_date', 'current_time', 'current_timestamp'],
]);

/** A name as a person would type it in SQL: in quotes only if it needs them. */
export function writtenName(name: string): string {
  return PLAIN_NAME.test(name) && !NEED_QUOTES.has(lowerCase(name)) ? name : quoteName(name);
}
