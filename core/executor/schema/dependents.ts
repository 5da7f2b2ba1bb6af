import type { Column, SchemaObject, Table } from '../../catalog/objects.js';
import { observeNames } from '../../planner/bind/schema-names.js';
import type { Name } from '../../sql/syntax.js';
import { SheafError } from '../../values/error.js';
import type { ExecutionContext } from '../run.js';

/** The objects whose text may name the table. */
export function dependentsOf(table: Table, { catalog }: ExecutionContext): SchemaObject[] {
  const schemas = table.database === 'main' ? [catalog.main, catalog.temp] : [catalog.temp];
  return [
    ...new Set([table, ...catalog.referencesTo(table).map(({ child }) => child)]),
    ...catalog.indexesOf(table).filter(({ definition }) => definition !== undefined),
    ...schemas.flatMap((schema) => [...schema.all('view'), ...schema.all('trigger')]),
  ];
}

/** Says in which object an error lies, as SQLite does. `when` is empty, or like ` after rename`. */
export function blaming<Result>(
  { kind, name }: Pick<SchemaObject, 'kind' | 'name'>,
  when: string,
  work: () => Result,
): Result {
  try {
    return work();
  } catch (cause) {
    if (!(cause instanceof SheafError)) throw cause;
    throw new SheafError(`error in ${kind} ${name}${when}: ${cause.message}`, cause.code, { cause });
  }
}

/** The names in the object's text that mean this table or column, in order. It fails if the text makes no sense. */
export function mentionsOf(meant: Table | Column, object: SchemaObject, context: ExecutionContext, when = ''): Name[] {
  const names = new Map<number, Name>();
  blaming(object, when, () =>
    observeNames(object, context, (name, meaning) => {
      if (meaning === meant) names.set(name.start, name);
      else names.delete(name.start);
    }),
  );
  return [...names.values()].sort((a, b) => a.start - b.start);
}

/** Fails if anything that may name the table makes no sense. */
export function checkDependents(table: Table, context: ExecutionContext, when = ''): void {
  for (const object of dependentsOf(table, context)) {
    const isExcused = context.settings.legacyAlterTable && (object.kind === 'view' || object.kind === 'trigger');
    if (!isExcused) mentionsOf(table, object, context, when);
  }
}

/** The table, as the statement's changes so far have left it. */
export function reloaded({ database, name }: Pick<Table, 'database' | 'name'>, context: ExecutionContext): Table {
  context.reloadCatalog();
  const table = context.catalog.find('table', name, database);
  if (table === undefined) throw new Error(`table ${name} has gone while it was altered`);
  return table;
}
