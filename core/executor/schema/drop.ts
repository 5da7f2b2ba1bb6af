import { suggestion } from '../../catalog/names.js';
import type { SchemaObject, Table } from '../../catalog/objects.js';
import { findParentKey } from '../../catalog/parent-key.js';
import { removeSchemaRow } from '../../catalog/schema-rows.js';
import type { Drop } from '../../sql/syntax.js';
import { Cursor } from '../../storage/cursor.js';
import { SheafError } from '../../values/error.js';
import type { Value } from '../../values/value.js';
import { type Command, NOTHING_TO_DO } from '../command.js';
import type { ExecutionContext, Pausable, Run } from '../run.js';
import { Deleter, NO_TRIGGERS } from '../write/deleter.js';
import { ToParent } from '../write/foreign-keys.js';
import { Linker } from '../write/linker.js';
import { forgetStatistics, STATISTICS_TABLE } from './analyze.js';
import { moveCounter } from './counters.js';
import { isInternalName } from './naming.js';

export function planDrop({ type, schema, name, ifExists }: Drop, context: ExecutionContext): Command {
  const { catalog } = context;
  const isRelation = type === 'table' || type === 'view';
  const object = isRelation
    ? catalog.findRelation(name.text, schema?.text)
    : catalog.find(type, name.text, schema?.text);
  if (object === undefined) {
    if (ifExists) return NOTHING_TO_DO;
    const known = catalog.schemasFor(schema?.text).flatMap((each) => each.all(type).map((found) => found.name));
    throw new SheafError(
      `no such ${type}: ${schema === undefined ? '' : `${schema.text}.`}${name.text}${suggestion(name.text, known)}`,
    );
  }
  if (object.kind === 'table' && isInternalName(object.name) && object.name !== STATISTICS_TABLE)
    throw new SheafError(`table ${object.name} may not be dropped`);
  if (object.kind !== type)
    throw new SheafError(`use DROP ${object.kind.toUpperCase()} to delete ${object.kind} ${object.name}`);
  if (object.kind === 'index' && object.key !== undefined) {
    throw new SheafError('index associated with UNIQUE or PRIMARY KEY constraint cannot be dropped');
  }

  const dependents: SchemaObject[] = [
    ...(object.kind === 'table' ? catalog.indexesOf(object) : []),
    ...(object.kind === 'table' || object.kind === 'view' ? catalog.triggersOn(object) : []),
  ];
  const linker = new Linker(context);
  const deleter = object.kind === 'table' ? deleterFor(object, linker) : undefined;
  return {
    writes: [...new Set([...[object, ...dependents].map(({ database }) => database), ...linker.writes])],
    *execute(run) {
      if (object.kind === 'table' && deleter !== undefined) yield* empty(run, object, deleter);
      if (object.kind === 'table' || object.kind === 'index') forgetStatistics(run, object);
      for (const each of [...dependents, object]) dropObject(context, each);
    },
  };
}

/** Removes one object's row and tree, and nothing that depends on it. */
function dropObject(context: ExecutionContext, object: SchemaObject): void {
  const transaction = context.transaction(object.database);
  removeSchemaRow(transaction, context.catalog[object.database].rowOf(object).rowid);
  if ('tree' in object) transaction.dropTree(object.tree);
}

/** As in SQLite, dropping a table first deletes its rows as far as foreign keys are concerned. No trigger of its own fires. */
function deleterFor(table: Table, linker: Linker): Deleter {
  const { catalog, settings } = linker.context;
  const writer = linker.writer(table);
  const parents = (settings.foreignKeys ? table.foreignKeys : []).flatMap((key) => {
    try {
      return [new ToParent(table, key, findParentKey(catalog, table, key))];
    } catch {
      return [];
    }
  });
  const deleter = new Deleter(writer, NO_TRIGGERS, parents, writer.children(true));
  linker.finish();
  return deleter;
}

function* empty(run: Run, table: Table, deleter: Deleter): Pausable {
  const tree = run.tree(table);
  const firstAfter = (key: readonly Value[]): Value[] | undefined => {
    const cursor = new Cursor(tree).open(key, key.length > 0);
    return cursor.next() ? cursor.leaf.row(cursor.start, table.width) : undefined;
  };
  for (
    let row = deleter.canClear(run) ? undefined : firstAfter([]);
    row !== undefined;
    row = firstAfter(row.slice(0, table.key.length))
  ) {
    deleter.delete(run, row);
    if (run.spend(8)) yield;
  }
  if (table.autoincrement) moveCounter(run, table);
}
