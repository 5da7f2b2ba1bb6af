import { isComputed } from '../../catalog/index-definition.js';
import type { Table } from '../../catalog/objects.js';
import type { Schema } from '../../catalog/schema.js';
import { CURRENT_MEANINGS, MEANINGS, renewSchemaCookie } from '../../catalog/schema-cookie.js';
import { Raised } from '../../planner/raised.js';
import { Cursor } from '../../storage/cursor.js';
import { SheafError } from '../../values/error.js';
import { compare } from '../../values/order.js';
import type { Value } from '../../values/value.js';
import { dataTypeOf } from '../../values/value.js';
import { complete, Run } from '../run.js';
import { Linker } from '../write/linker.js';
import { noteFields, RowRules } from '../write/row-rules.js';
import { storedRows } from '../write/stored-rows.js';
import { buildIndex } from './create.js';

/*
 * Generated columns and indexes on expressions store what an expression gave when the row was written. When a release
 * corrects the answer of an expression, those stored answers must be computed again, or an index would disagree with
 * its table. That happens once, in the first transaction that writes to the database.
 */

/** Whether the schema stores the answer of any expression. */
export function storesExpressions(schema: Schema): boolean {
  return schema.all('index').some(isComputed) || schema.all('table').some(hasGeneratedColumns);
}

function hasGeneratedColumns({ columns }: Table): boolean {
  return columns.all.some((column) => column.generated !== undefined);
}

/** Brings the main database up to the current meanings. The run's connection has a transaction on it. */
export function upgradeMeanings(run: Run): void {
  const { context } = run;
  const transaction = context.transaction('main');
  for (const table of context.catalog.main.all('table')) {
    const before = transaction.savepoint();
    try {
      upgradeTable(run, table);
    } catch (thrown) {
      const error = thrown instanceof Raised ? thrown.error : thrown;
      if (!(error instanceof SheafError) || !/^SQLITE_(?:ERROR|MISMATCH|CONSTRAINT)/.test(error.code)) throw error;
      // The database must stay usable, so that its owner can mend the row or drop the expression.
      transaction.rollBackTo(before);
      const what = `The indexes and generated columns of ${table.name} keep what an older release of Sheaf computed`;
      process.emitWarning(`${what}: ${error.message}. Once that is mended, run REINDEX`, 'SheafWarning');
    }
    if (table.hasRowid && table.restSlot !== undefined) findRowidFields(run, table, table.restSlot);
  }
  transaction.changeSetting(MEANINGS, CURRENT_MEANINGS);
  renewSchemaCookie(transaction);
}

function upgradeTable(run: Run, table: Table): void {
  const { context } = run;
  const hasNewValues = hasGeneratedColumns(table) && regenerateColumns(run, table);
  for (const index of context.catalog.indexesOf(table)) {
    if (!hasNewValues && !isComputed(index)) continue;
    context.transaction('main').clearTree(index.tree);
    complete(buildIndex(run, index), run);
  }
}

/** Says whether any value changed. */
function regenerateColumns(run: Run, table: Table): boolean {
  const slots = table.columns.all.filter(({ generated }) => generated).map(({ slot }) => slot);
  const regenerate = new RowRules(table, new Linker(run.context)).completer(new Set(slots));
  const isSame = (a: Value, b: Value): boolean => dataTypeOf(a) === dataTypeOf(b) && compare(a, b) === 0;
  const stored = run.context.transaction('main').fork();
  let hasChanged = false;
  try {
    for (const old of storedRows(new Run(run.context, [], stored, run.temp), table)) {
      const row = old.slice();
      regenerate(run, row);
      if (slots.every((slot) => isSame(old[slot], row[slot]))) continue;
      run.writer(table).update(row, slots);
      hasChanged = true;
    }
  } finally {
    stored.release();
  }
  return hasChanged;
}

function findRowidFields(run: Run, table: Table, restSlot: number): void {
  for (const cursor = new Cursor(run.tree(table)).open(); cursor.next(); ) {
    for (let row = cursor.start; row < cursor.end; row++) noteFields(run, table, cursor.leaf.cell(restSlot, row));
  }
}
