import { randomInt } from 'node:crypto';
import type { Table } from '../../catalog/objects.js';
import { Cursor } from '../../storage/cursor.js';
import type { TreeWriter } from '../../storage/tree-writer.js';
import { add } from '../../values/arithmetic.js';
import { toInteger } from '../../values/convert.js';
import { SheafError } from '../../values/error.js';
import { type Integer, MAX_INTEGER, type Value } from '../../values/value.js';
import type { Run } from '../run.js';

/** The table that remembers, for each table with AUTOINCREMENT, the greatest rowid that it has ever had. */
export const SEQUENCE_TABLE = 'sqlite_sequence';

// Its slots.
const NAME = 1;
const GREATEST = 2;

function greatestRowid(tree: TreeWriter): Integer {
  const leaf = tree.lastLeaf();
  return leaf.size === 0 ? 0 : toInteger(leaf.cell(0, leaf.size - 1) ?? 0);
}

/** Gives out the rowids of one table. */
export class Rowids {
  readonly #table: Table;
  readonly #counters: Table | undefined;
  /** Where the table's row of `sqlite_sequence` was last time. */
  #counterRowid: Value = null;

  constructor(table: Table, counters: Table | undefined) {
    this.#table = table;
    this.#counters = counters;
  }

  next(run: Run): Value {
    const tree = run.writer(this.#table);
    let greatest = greatestRowid(tree);
    if (this.#counters !== undefined) {
      const remembered = this.#remembered(run.writer(this.#counters)) ?? 0;
      if (remembered > greatest) greatest = remembered;
    }
    if (greatest !== MAX_INTEGER) return add(greatest, 1);
    for (let tries = 0; tries < 100 && this.#counters === undefined; tries++) {
      const rowid = randomInt(1, 2 ** 48);
      if (!tree.find([rowid])) return rowid;
    }
    throw new SheafError(`database or disk is full: table ${this.#table.name} has used its last rowid`, 'SQLITE_FULL');
  }

  /** Notes a rowid that an insert is about to use. */
  note(run: Run, rowid: Value): void {
    if (this.#counters === undefined) return;
    const counters = run.writer(this.#counters);
    const remembered = this.#remembered(counters);
    const used = toInteger(rowid ?? 0);
    if (remembered === undefined)
      counters.insert([add(greatestRowid(counters), 1), this.#table.name, Number(used) > 0 ? used : 0]);
    else if (used > remembered) counters.update([this.#counterRowid, null, used], [GREATEST]);
  }

  #remembered(counters: TreeWriter): Integer | undefined {
    const { name } = this.#table;
    if (counters.find([this.#counterRowid]) && counters.leaf.cell(NAME, counters.row) === name) {
      return toInteger(counters.leaf.cell(GREATEST, counters.row) ?? 0);
    }
    for (const cursor = new Cursor(counters).open(); cursor.next(); ) {
      const row = cursor.leaf.vector(NAME).indexOf(name);
      if (row < 0) continue;
      this.#counterRowid = cursor.leaf.cell(0, row);
      return toInteger(cursor.leaf.cell(GREATEST, row) ?? 0);
    }
    return undefined;
  }
}
