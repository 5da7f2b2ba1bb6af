/**
 * The pragmas that last as long as a connection and can be read back. `defer_foreign_keys` is not among them, because
 * it ends with the transaction.
 */
export const CONNECTION_PRAGMAS: ReadonlySet<string> = new Set([
  'analysis_limit',
  'auto_vacuum',
  'automatic_index',
  'busy_timeout',
  'cache_size',
  'cache_spill',
  'cell_size_check',
  'checkpoint_fullfsync',
  'empty_result_callbacks',
  'foreign_keys',
  'fullfsync',
  'hard_heap_limit',
  'ignore_check_constraints',
  'journal_mode',
  'journal_size_limit',
  'legacy_alter_table',
  'mmap_size',
  'query_only',
  'read_uncommitted',
  'recursive_triggers',
  'soft_heap_limit',
  'synchronous',
  'temp_store',
  'threads',
  'trusted_schema',
  'wal_autocheckpoint',
]);

const COMMENT = /--.*|\/\*[\s\S]*?(?:\*\/|$)/g;
const ASSIGNMENT = /(\w+)['"`\]]?\s*[=(]\s*['"`[]?([-+]?\w*)/;

/** True of every pragma statement and of few others. It looks only at the start. */
export function mayBePragma(statement: string): boolean {
  return /^[\s;]*(?:pragma\b|--|\/\*)/i.test(statement);
}

/** The connection pragmas that the SQL may set. A name inside a string counts too, which costs only a needless read. */
export function pragmasSetBy(sql: string): string[] {
  if (!/\bpragma\b/i.test(sql)) return [];
  const isRead = /^\s*pragma\s+\w+[\s;]*$/i.test(sql);
  const words = new Set(isRead ? [] : sql.toLowerCase().match(/[a-z_]+/g));
  return [...CONNECTION_PRAGMAS].filter((name) => words.has(name));
}

/** Whether a script holds only pragmas. */
export function isOnlyPragmas(script: string): boolean {
  const statements = script.replace(COMMENT, ' ').split(';');
  return statements.every((statement) => /^\s*(?:pragma\b|$)/i.test(statement));
}

/**
 * What a `PRAGMA foreign_keys = …` statement asks for, or `undefined` for any other statement.
 *
 * @example
 * requestedForeignKeys('PRAGMA main.foreign_keys = OFF'); // false
 */
export function requestedForeignKeys(statement: string): boolean | undefined {
  if (!mayBePragma(statement) || !isOnlyPragmas(statement)) return undefined;
  const [, name, value] = ASSIGNMENT.exec(statement.replace(COMMENT, ' ')) ?? [];
  if (name?.toLowerCase() !== 'foreign_keys') return undefined;
  return /^(?:on|yes|true|\+?0*[1-9]\d*)$/i.test(value);
}
