import { SheafError } from './error.js';

/** Input beyond these is refused with an error, before it can exhaust the stack or the heap. */
export const LIMITS = {
  /** Characters in one statement. */
  statementLength: 256_000_000,
  /** Tokens in one statement. The tree of a longer one might not fit in Node's default heap. */
  statementTokens: 16_000_000,
  /** Characters in a text, or bytes in a blob. V8's strings end at twice this. */
  valueLength: 256_000_000,
  /** Height of an expression tree. A chain of ANDs or ORs counts as one level. */
  expressionDepth: 1000,
  /** Subqueries, views and common tables inside one another. */
  queryDepth: 100,
  /** Times that one statement repeats a query, by naming its view or common table again. Views that nest multiply this. */
  queryRepeats: 10_000,
  /** Tables, views and subqueries that one statement reads, once its views are expanded. */
  relations: 65_535,
  /** Arrays and documents inside one another. */
  documentDepth: 1000,
  /** Values in the input of a JSON function. Each takes over a hundred bytes of heap, however short its text. */
  jsonValues: 5_000_000,
  /** Triggers and foreign key actions that set one another off. */
  triggerDepth: 1000,
  /** Columns of a table, an index or a result, and terms of GROUP BY or ORDER BY. */
  columns: 2000,
  /** Tables in one join. */
  joinTables: 64,
  /** SELECTs joined by UNION, INTERSECT or EXCEPT. */
  compoundTerms: 500,
  functionArguments: 4000,
  parameters: 2_000_000,
  /** Characters in a LIKE or GLOB pattern. */
  patternLength: 50_000,
  /** Conversions, and stretches of text between them, in a format of `printf` or `strftime`. */
  formatParts: 1_000_000,
} as const;

/** Refuses a text or blob of this length before it is built. */
export function checkValueLength(length: number): void {
  if (length > LIMITS.valueLength) throw new SheafError('string or blob too big', 'SQLITE_TOOBIG');
}

export function checkDocumentDepth(depth: number): void {
  if (depth > LIMITS.documentDepth) {
    throw new SheafError(`arrays and documents nest more than ${LIMITS.documentDepth} deep`, 'SQLITE_TOOBIG');
  }
}

export function checkFormatParts(count: number): void {
  if (count > LIMITS.formatParts) {
    throw new SheafError(`a format has more than ${LIMITS.formatParts} parts`, 'SQLITE_TOOBIG');
  }
}
