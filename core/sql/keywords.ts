// biome-ignore-all format: the lists read better filled than one word a line

/** Words that are names only in quotes. */
export const RESERVED_KEYWORDS = [
  'add', 'all', 'alter', 'and', 'as', 'autoincrement', 'between', 'case', 'check', 'collate', 'commit', 'constraint',
  'create', 'default', 'deferrable', 'delete', 'distinct', 'drop', 'else', 'escape', 'except', 'exists', 'foreign',
  'from', 'group', 'having', 'in', 'index', 'insert', 'intersect', 'into', 'is', 'isnull', 'join', 'limit', 'not',
  'nothing', 'notnull', 'null', 'on', 'or', 'order', 'primary', 'references', 'returning', 'select', 'set', 'table',
  'then', 'to', 'transaction', 'union', 'unique', 'update', 'using', 'values', 'when', 'where',
] as const;

/** Words that may follow a table. They can be names, but not an alias without AS, a type or a collation. */
export const JOIN_KEYWORDS = ['cross', 'full', 'indexed', 'inner', 'left', 'natural', 'outer', 'right'] as const;

/** SQLite's keywords that are plain identifiers wherever the keyword would make no sense. */
export const FALLBACK_KEYWORDS = [
  'abort', 'action', 'after', 'always', 'analyze', 'asc', 'attach', 'before', 'begin', 'by', 'cascade', 'cast',
  'column', 'conflict', 'current', 'current_date', 'current_time', 'current_timestamp', 'database', 'deferred', 'desc',
  'detach', 'do', 'each', 'end', 'exclude', 'exclusive', 'explain', 'fail', 'filter', 'first', 'following', 'for',
  'generated', 'glob', 'groups', 'if', 'ignore', 'immediate', 'initially', 'instead', 'key', 'last', 'like', 'match',
  'materialized', 'no', 'nulls', 'of', 'offset', 'others', 'over', 'partition', 'plan', 'pragma', 'preceding', 'query',
  'raise', 'range', 'recursive', 'regexp', 'reindex', 'release', 'rename', 'replace', 'restrict', 'rollback', 'row',
  'rows', 'savepoint', 'temp', 'temporary', 'ties', 'trigger', 'unbounded', 'vacuum', 'view', 'virtual', 'window',
  'with', 'without',
] as const;

/** Words that SQLite does not count as keywords, but that have a meaning in one place each. */
const CONTEXT_KEYWORDS = [
  'any', 'array', 'cache', 'cycle', 'data', 'document', 'every', 'false', 'field', 'ilike', 'increment', 'maxvalue',
  'merge', 'minvalue', 'next', 'only', 'read', 'rowid', 'satisfies', 'sequence', 'start', 'stored', 'strict', 'true',
  'type', 'unset', 'value', 'write',
] as const;

/** Every word of the grammar, in lower case. */
export const KEYWORDS = [...RESERVED_KEYWORDS, ...JOIN_KEYWORDS, ...FALLBACK_KEYWORDS, ...CONTEXT_KEYWORDS] as const;

export type Keyword = (typeof KEYWORDS)[number];
