import type { Catalog } from '../../catalog/catalog.js';
import { isSameName } from '../../catalog/names.js';
import type { DatabaseName, Index, Table } from '../../catalog/objects.js';
import { forgetSamples } from '../../planner/optimize/statistics.js';
import type { QualifiedName } from '../../sql/syntax.js';
import { Cursor } from '../../storage/cursor.js';
import type { Tree } from '../../storage/tree.js';
import { add } from '../../values/arithmetic.js';
import type { Value } from '../../values/value.js';
import type { Command } from '../command.js';
import type { ExecutionContext, Pausable, Run } from '../run.js';
import { storedRows } from '../write/stored-rows.js';
import { createTable } from './create-table.js';
import { databaseNamed, isInternalName } from './naming.js';

/** ANALYZE fills it as SQLite does, for the programs that read it. The planner samples the data itself. */
export const STATISTICS_TABLE = 'sqlite_stat1';

// Its slots.
const TABLE = 1;
const INDEX = 2;

interface Subjects {
  readonly database: DatabaseName;
  readonly objects: readonly (Table | Index)[];
}

function subjectsOf(target: QualifiedName | undefined, catalog: Catalog): Subjects {
  const isDatabase = target === undefined || (target.schema === undefined && /^(?:main|temp)$/i.test(target.name.text));
  if (isDatabase) {
    const database = target === undefined ? 'main' : databaseNamed(target.name);
    return { database, objects: catalog[database].all('table').reverse() };
  }
  const object =
    catalog.find('index', target.name.text, target.schema && databaseNamed(target.schema)) ?? catalog.relation(target);
  return { database: object.database, objects: object.kind === 'view' ? [] : [object] };
}

/** The number of entries, and then for each of the first `terms` prefixes how many share a value of it on average. */
function* summarize(run: Run, tree: Tree, terms: number): Pausable<string> {
  const distinct = new Array<number>(terms).fill(0);
  let last: Value[] | undefined;
  for (const cursor = new Cursor(tree).open(); cursor.next(); ) {
    for (let row = cursor.start; row < cursor.end; row++) {
      let term = 0;
      while (last !== undefined && term < terms && tree.order.compare(cursor.leaf, row, last, term + 1) === 0) term++;
      for (; term < terms; term++) distinct[term]++;
      last = cursor.leaf.row(row, terms);
    }
    if (run.spend(cursor.end - cursor.start)) yield;
  }
  const { count } = tree;
  // SQLite rounds up, unless the values are within a tenth of being unique.
  const average = (values: number): number =>
    values > 0 && count <= 1.1 * values ? 1 : Math.ceil(count / (values || 1));
  return [count, ...distinct.map(average)].join(' ');
}

/** Each row is a name for `idx`, and its `stat`. */
function* measure(run: Run, object: Table | Index): Pausable<[string | null, string][]> {
  const table = object.kind === 'table' ? object : object.table;
  const rows: [string | null, string][] = [];
  const tree = run.tree(table);
  if (tree.count === 0) return rows;
  const indexes = object.kind === 'table' ? run.context.catalog.indexesOf(table) : [object];
  for (const index of indexes) rows.push([index.name, yield* summarize(run, run.tree(index), index.terms.length)]);
  if (object.kind === 'index') return rows;
  if (!table.hasRowid) rows.push([table.name, yield* summarize(run, tree, table.key.length)]);
  else if (indexes.every(({ where }) => where !== undefined)) rows.push([null, String(tree.count)]);
  return rows;
}

/** Deletes what `sqlite_stat1` says of a table or an index. */
export function forgetStatistics(run: Run, { kind, database, name }: Table | Index): void {
  const statistics = run.context.catalog.find('table', STATISTICS_TABLE, database);
  if (statistics === undefined) return;
  const isStale = (row: Value[]): boolean => {
    const subject = row[kind === 'table' ? TABLE : INDEX];
    return typeof subject === 'string' && isSameName(subject, name);
  };
  for (const row of [...storedRows(run, statistics)].filter(isStale)) run.writer(statistics).delete(row);
}

function statisticsTable(context: ExecutionContext, database: DatabaseName): Table {
  const table = context.catalog.find('table', STATISTICS_TABLE, database);
  if (table !== undefined) return table;
  createTable(context, database, `CREATE TABLE ${STATISTICS_TABLE}(tbl,idx,stat)`);
  context.reloadCatalog();
  return statisticsTable(context, database);
}

export function planAnalyze(target: QualifiedName | undefined, context: ExecutionContext): Command {
  const { database, objects } = subjectsOf(target, context.catalog);
  return {
    writes: [database],
    *execute(run) {
      const statistics = run.writer(statisticsTable(context, database));
      for (const object of objects) forgetStatistics(run, object);
      for (const object of objects) {
        const table = object.kind === 'table' ? object : object.table;
        forgetSamples(table, run[table.database]);
        for (const [index, stat] of isInternalName(table.name) ? [] : yield* measure(run, object)) {
          const last = statistics.lastLeaf();
          statistics.insert([add(last.size === 0 ? 0 : last.cell(0, last.size - 1), 1), table.name, index, stat]);
        }
      }
      // New settings make the connection plan its statements again, on new samples.
      context.settings = { ...context.settings };
    },
  };
}
