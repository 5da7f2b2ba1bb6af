import type { DatabaseName, Index, Table } from '../../catalog/objects.js';
import { findPlace } from '../../catalog/place.js';
import { Raised } from '../../planner/raised.js';
import { Cursor } from '../../storage/cursor.js';
import { sortKeyText } from '../../storage/encoding/sort-key.js';
import { verifyJournal, verifyTree } from '../../storage/verify-tree.js';
import { baseTypeName } from '../../values/affinity.js';
import { SheafError } from '../../values/error.js';
import { compare } from '../../values/order.js';
import type { Value } from '../../values/value.js';
import { isSameKey } from '../operators/distinct-set.js';
import type { Run } from '../run.js';
import { type Entries, IndexWriter } from '../write/index-writer.js';
import { Linker } from '../write/linker.js';
import { RowRules } from '../write/row-rules.js';
import { storedRows } from '../write/stored-rows.js';
import { type PragmaCall, type PragmaDefinition, type PragmaRows, parseInteger } from './definition.js';

const DEFAULT_MAX_FAULTS = 100;

/** Lines in SQLite's wording, with `undefined` wherever the work may pause. */
type Faults<Result = void> = Generator<string | undefined, Result>;

/** Returns whether the tree is sound, and so safe to read for the other checks. */
function checkTree(run: Run, { database, tree }: { database: DatabaseName; tree: number }): Faults<boolean> {
  return checkStorage(database, verifyTree(run[database], tree));
}

function* checkStorage(database: DatabaseName, faults: Faults): Faults<boolean> {
  let isSound = true;
  for (const fault of faults) {
    isSound &&= fault === undefined;
    yield fault && `*** in database ${database} ***\n${fault}`;
  }
  return isSound;
}

function describeBreach(table: Table, thrown: unknown): string {
  const error = thrown instanceof Raised ? thrown.error : thrown;
  if (!(error instanceof SheafError)) throw error;
  const [path = ''] = error.columns ?? [];
  if (error.code === 'SQLITE_CONSTRAINT_CHECK') return `CHECK constraint failed in ${table.name}`;
  if (error.code === 'SQLITE_CONSTRAINT_NOTNULL') return `NULL value in ${table.name}.${path}`;
  if (error.code !== 'SQLITE_CONSTRAINT_DATATYPE') throw error;
  const column = findPlace(table, [path])?.field;
  return column
    ? `non-${baseTypeName(column.declaredType) || 'DOCUMENT'} value in ${table.name}.${path}`
    : error.message;
}

/** What finds the first thing that is wrong with a row on its own. */
function rowChecker(run: Run, table: Table, linker: Linker): (row: Value[]) => string | undefined {
  const rules = new RowRules(table, linker);
  const check = rules.checker(undefined, 'abort');
  const generated = table.columns.all.filter((column) => column.generated !== undefined);
  const generate = rules.completer(new Set(generated.map(({ slot }) => slot)));
  return (row) => {
    try {
      check(run, row);
    } catch (thrown) {
      return describeBreach(table, thrown);
    }
    if (generated.length === 0) return undefined;
    const expected = row.slice();
    generate(run, expected);
    const stale = generated.find(({ slot }) => compare(row[slot], expected[slot]) !== 0);
    return stale && `wrong value in generated column ${table.name}.${stale.name}`;
  };
}

/** Equal elements of one array share an entry. */
function countDistinct(entries: Entries, { terms }: Index): number {
  if (entries.length < 2) return entries.length;
  const position = terms.findIndex(({ isEach }) => isEach);
  return new Set(entries.map((entry) => sortKeyText([entry[position]], terms[position].collation))).size;
}

function entryFault(run: Run, index: Index, entries: Entries): string | undefined {
  const tree = run.tree(index);
  if (!entries.every((entry) => tree.find(entry))) return 'missing from';
  const differs =
    entries.length === 1 && entries[0].some((value, at) => compare(value, tree.leaf.cell(at, tree.row)) !== 0);
  return differs ? 'values differ from' : undefined;
}

function* checkUnique(run: Run, index: Index): Faults {
  const collations = index.terms.map(({ collation }) => collation);
  let last: Value[] | undefined;
  for (const cursor = new Cursor(run.tree(index)).open(); cursor.next(); ) {
    for (let at = cursor.start; at < cursor.end; at++) {
      const values = cursor.leaf.row(at, collations.length);
      if (last !== undefined && !values.includes(null) && isSameKey(last, 0, values, collations))
        yield `non-unique entry in index ${index.name}`;
      last = values;
    }
    yield;
  }
}

/** If every row's entries are in an index, and it has no more than those, the two agree both ways. */
function* checkTable(run: Run, table: Table, isQuick: boolean): Faults {
  const isSound = yield* checkTree(run, table);
  const indexes: Index[] = [];
  for (const index of run.context.catalog.indexesOf(table)) if (yield* checkTree(run, index)) indexes.push(index);
  if (!isSound) return;

  const linker = new Linker(run.context);
  const checkRow = rowChecker(run, table, linker);
  const tallies = (isQuick ? [] : indexes).map((index) => ({
    index,
    writer: new IndexWriter(index, linker),
    count: 0,
  }));
  let number = 0;
  for (const row of storedRows(run, table)) {
    number++;
    const fault = checkRow(row);
    if (fault !== undefined || run.spend(1 + tallies.length)) yield fault;
    for (const tally of tallies) {
      const entries = tally.writer.entries(run, row);
      const mismatch = entryFault(run, tally.index, entries);
      if (mismatch !== undefined) yield `row ${number} ${mismatch} index ${tally.index.name}`;
      tally.count += countDistinct(entries, tally.index);
    }
  }
  for (const [position, index] of indexes.entries()) {
    const hasOneForEachRow = index.where === undefined && !index.terms.some(({ isEach }) => isEach);
    const expected = hasOneForEachRow ? number : tallies.at(position)?.count;
    if (expected !== undefined && expected !== run.tree(index).count) yield `wrong # of entries in index ${index.name}`;
    if (index.isUnique && !isQuick) yield* checkUnique(run, index);
  }
}

function* checkDatabases(run: Run, { argument, database }: PragmaCall, isQuick: boolean): Faults {
  const { catalog } = run.context;
  if (argument !== undefined) {
    const found = catalog.findRelation(argument, database);
    if (found === undefined) throw new SheafError(`no such table: ${argument}`);
    if (found.kind === 'table') yield* checkTable(run, found, isQuick);
    return;
  }
  for (const schema of catalog.schemasFor(database).toReversed()) {
    yield* checkStorage(schema.database, verifyJournal(run[schema.database]));
    for (const sequence of schema.all('sequence')) yield* checkTree(run, sequence);
    for (const table of [schema.schemaTable, ...schema.all('table')].reverse()) yield* checkTable(run, table, isQuick);
  }
}

/** The argument is the most faults to report, or the one table to check. */
function* report(run: Run, call: PragmaCall, isQuick: boolean): PragmaRows {
  const limit =
    call.argument !== undefined && /^[-+]?\d+$/.test(call.argument) ? parseInteger(call.argument) : undefined;
  const most = limit !== undefined && limit > 0 ? limit : DEFAULT_MAX_FAULTS;
  let count = 0;
  for (const fault of checkDatabases(run, limit === undefined ? call : { ...call, argument: undefined }, isQuick)) {
    yield fault === undefined ? undefined : [fault];
    if (fault !== undefined && ++count === most) return;
  }
  if (count === 0) yield ['ok'];
}

export const INTEGRITY_PRAGMAS: readonly PragmaDefinition[] = [
  {
    name: 'integrity_check',
    help: 'ok, or the faults found in blocks, rows and indexes',
    columns: ['integrity_check'],
    parameters: ['arg', 'schema'],
    rows: (run, call) => report(run, call, false),
  },
  {
    name: 'quick_check',
    help: 'like integrity_check, without comparing indexes with rows',
    columns: ['quick_check'],
    parameters: ['arg', 'schema'],
    rows: (run, call) => report(run, call, true),
  },
];
