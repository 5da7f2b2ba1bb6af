import type { View } from '../storage/snapshot.js';
import type { Transaction } from '../storage/transaction.js';
import type { Table } from './objects.js';
import { hasOlderMeanings, renewSchemaCookie } from './schema-cookie.js';

/*
 * A document may have a field called `oid` or `rowid`, and then that name means the field, and not the row's key. To
 * find a row by such a name would take a scan of the table, so the database remembers which tables have ever had such a
 * field. In all the others the name is simply the key. `_rowid_` is the key in every table.
 */

/** Whether it is a name of the rowid that a row's own field wins over. */
export function isYieldingRowidName(name: string): boolean {
  return (name.length === 3 || name.length === 5) && /^(?:rowid|oid)$/i.test(name);
}

function settingOf(table: Table): string {
  return `rowid_field_in_${table.tree}`;
}

export function mayHaveRowidField(table: Table, stored: View): boolean {
  return table.restSlot !== undefined && (stored.setting(settingOf(table)) !== 0 || hasOlderMeanings(stored));
}

/** Records that a row of the table has such a field. Plans that took the name for the key are then made again. */
export function noteRowidField(table: Table, transaction: Transaction): void {
  if (transaction.setting(settingOf(table)) !== 0) return;
  transaction.changeSetting(settingOf(table), 1);
  renewSchemaCookie(transaction);
}
