import type { Table } from '../../catalog/objects.js';
import type { Run } from '../run.js';
import { SEQUENCE_TABLE } from '../write/rowids.js';
import { storedRows } from '../write/stored-rows.js';

// The slots of `sqlite_sequence`.
const ROWID = 0;
const NAME = 1;

/** Gives the counter that AUTOINCREMENT keeps for a table another name, or without one deletes it. */
export function moveCounter(run: Run, { database, name }: Table, to?: string): void {
  const counters = run.context.catalog.find('table', SEQUENCE_TABLE, database);
  if (counters === undefined) return;
  for (const row of [...storedRows(run, counters)].filter((each) => each[NAME] === name)) {
    if (to === undefined) run.writer(counters).delete([row[ROWID]]);
    else run.writer(counters).update([row[ROWID], to], [NAME]);
  }
}
