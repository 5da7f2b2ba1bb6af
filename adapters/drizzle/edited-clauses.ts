// Writes the edits that `../edits.ts` describes. Drizzle ignores their keys, and has written SET before it asks for the list.
import { entityKind, is, SQL, StringChunk, sql } from 'drizzle-orm';
import type { SQLiteInsertConfig } from 'drizzle-orm/sqlite-core';
import { type EditKind, editKindOf, misplacedMerge, misplacedUnset } from '../edits.js';
import { withDefaults } from './clauses.js';
import { textOfChunk } from './named-columns.js';

/** What stands in place of a list of assignments. It starts with its own keyword, so the one before it must go. */
class Action extends SQL {
  static override readonly [entityKind]: string = 'SheafAction';

  constructor(
    readonly kind: 'unset' | 'merge',
    action: SQL,
  ) {
    super([action]);
  }
}

/** Adds the edits in `set` to the assignments that Drizzle has made of its columns. */
export function withEdits(columns: SQL, set: object): SQL {
  const editsOf = (kind: EditKind): SQL[] =>
    Object.entries(set).flatMap(([key, value]) => (editKindOf(key) === kind && is(value, SQL) ? [value] : []));
  const [merge] = editsOf('merge');
  if (merge !== undefined) {
    if (Object.keys(set).length > 1) throw misplacedMerge();
    return new Action('merge', merge);
  }
  const assignments = [...(columns.queryChunks.length > 0 ? [columns] : []), ...editsOf('set')];
  const list = sql.join(assignments, sql`, `);
  const removals = editsOf('unset');
  if (removals.length === 0) return list;
  const unset = sql`unset ${sql.join(removals, sql`, `)}`;
  return new Action('unset', assignments.length === 0 ? unset : sql`set ${list} ${unset}`);
}

export function editedUpdate(update: SQL): SQL {
  const action = actionIn(update);
  if (action?.kind === 'merge') throw misplacedMerge();
  return action === undefined ? update : withoutKeywordBefore(action, update);
}

export function withMerges(config: SQLiteInsertConfig): SQLiteInsertConfig {
  if (!config.onConflict?.some(actionIn)) return config;
  const onConflict = config.onConflict.map((clause) => {
    const action = actionIn(clause);
    if (action === undefined) return clause;
    if (action.kind === 'unset') throw misplacedUnset();
    if (clause.queryChunks.findLast((chunk) => is(chunk, SQL)) !== action) throw misplacedMerge();
    return withoutKeywordBefore(action, clause);
  });
  // A default that Drizzle wrote as a value would count as given, and replace what the row has.
  return withDefaults(
    { ...config, onConflict },
    (column) => column.default === undefined || column.onUpdateFn !== undefined,
  );
}

function actionIn(statement: SQL): Action | undefined {
  return statement.queryChunks.find((chunk) => chunk instanceof Action);
}

function withoutKeywordBefore(action: Action, { queryChunks }: SQL): SQL {
  return new SQL(
    queryChunks.map((chunk, index) =>
      queryChunks[index + 1] === action && is(chunk, StringChunk)
        ? new StringChunk(textOfChunk(chunk).replace(/(?:update )?set $/, ''))
        : chunk,
    ),
  );
}
