import type { Table } from '../../catalog/objects.js';
import { Cursor } from '../../storage/cursor.js';
import type { Value } from '../../values/value.js';
import type { Run } from '../run.js';

/** Every row of a table in key order, each in an array of its own. The table must not change meanwhile. */
export function* storedRows(run: Run, table: Table): Generator<Value[]> {
  for (const cursor = new Cursor(run.tree(table)).open(); cursor.next(); ) {
    for (let row = cursor.start; row < cursor.end; row++) yield cursor.leaf.row(row, table.width);
  }
}
