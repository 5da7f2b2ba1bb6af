import { isStrict, strictnessOf } from '../../catalog/field-definition.js';
import { keyIndexName } from '../../catalog/index-definition.js';
import { isSameName, REST_NAME } from '../../catalog/names.js';
import type { Column, Index, IndexTerm, Table, View } from '../../catalog/objects.js';
import { namesOfTarget } from '../../catalog/place.js';
import { Planner } from '../../planner/planner.js';
import { SheafError } from '../../values/error.js';
import type { Value } from '../../values/value.js';
import type { ExecutionContext, Run } from '../run.js';
import { listConstraints } from '../schema/alter-constraints.js';
import { TableText } from '../schema/alter-text.js';
import type { PragmaCall, PragmaDefinition } from './definition.js';

/** SQLite keeps these names of types in upper case and without quotes, however they were written. */
const STANDARD_TYPE = /^["'`[]?(any|blob|int|integer|real|text)["'`\]]?$/i;

/** The values of `hidden`. */
const [VISIBLE, HIDDEN, VIRTUAL, STORED] = [0, 1, 2, 3];

/** The values of `cid` that are not a column's number. */
const [ROWID, EXPRESSION] = [-1, -2];

function shapeOf(relation: Table | View, context: ExecutionContext): Table {
  return relation.kind === 'table' ? relation : new Planner(context).describe(relation);
}

function findTable({ context }: Run, { argument, database }: PragmaCall): Table | undefined {
  const found = argument === undefined ? undefined : context.catalog.findRelation(argument, database);
  return found?.kind === 'table' ? found : undefined;
}

function hiddenOf({ generated }: Column): number {
  if (generated === undefined) return VISIBLE;
  return generated.stored ? STORED : VIRTUAL;
}

/** Each row is one of `table_xinfo`, less its number. */
function describeColumns({ context }: Run, { argument, database }: PragmaCall): Value[][] {
  if (argument === undefined) return [];
  const untyped = (name: string, hidden: number): Value[] => [name, '', 0, null, 0, hidden];
  const relation = context.catalog.findRelation(argument, database);
  if (relation === undefined) {
    const { columns = [], parameters = [] } = context.tableFunction(argument) ?? {};
    return [...columns.map((name) => untyped(name, VISIBLE)), ...parameters.map((name) => untyped(name, HIDDEN))];
  }
  const { columns, primaryKey } = shapeOf(relation, context);
  const rows = columns.all.map((column): Value[] => [
    column.name,
    STANDARD_TYPE.exec(column.declaredType)?.[1].toUpperCase() ?? column.declaredType,
    Number(column.notNull !== undefined),
    column.default?.text ?? null,
    (primaryKey?.terms.findIndex(({ place }) => place.field === column) ?? -1) + 1,
    hiddenOf(column),
  ]);
  return columns.isOpen ? [...rows, [REST_NAME, 'DOCUMENT', 0, null, 0, HIDDEN]] : rows;
}

function numbered(rows: readonly (readonly Value[])[]): Value[][] {
  return rows.map((row, number) => [number, ...row]);
}

function listTables({ context }: Run, { argument, database }: PragmaCall): Value[][] {
  const describe = (relation: Table | View): Value[] => {
    if (relation.kind === 'table') {
      return [relation.columns.all.length, Number(!relation.hasRowid), Number(isStrictTable(relation))];
    }
    try {
      return [shapeOf(relation, context).columns.all.length, 0, 0];
    } catch (error) {
      // A view whose tables have gone is listed all the same.
      if (error instanceof SheafError) return [0, 0, 0];
      throw error;
    }
  };
  const { catalog } = context;
  return (database === undefined ? [catalog.main, catalog.temp] : [catalog[database]]).flatMap((schema) =>
    [schema.schemaTable, ...schema.rows.flatMap(({ type, name }) => (type === 'trigger' ? [] : [schema.find(name)]))]
      .filter((object) => object?.kind === 'table' || object?.kind === 'view')
      .filter(({ name }) => argument === undefined || isSameName(name, argument))
      .reverse()
      .map((relation) => {
        const name = relation === schema.schemaTable ? relation.name.replace('master', 'schema') : relation.name;
        return [schema.database, name, relation.kind, ...describe(relation)];
      }),
  );
}

function isStrictTable({ definition }: Table): boolean {
  return isStrict(strictnessOf(definition));
}

type ListedIndex = Omit<Index, 'tree' | 'kind' | 'database'>;

/** The newest first. The primary key of a table WITHOUT ROWID has no tree of its own, but is listed as an index. */
function listedIndexes(table: Table, { catalog }: ExecutionContext): ListedIndex[] {
  const created = catalog.indexesOf(table).filter(({ key }) => key === undefined);
  const ofKeys = table.uniqueKeys
    .map((key) => ({ name: keyIndexName(table, key), table, isUnique: true, terms: key.terms, key }))
    .reverse();
  const replaces = ({ key }: ListedIndex): number => Number(key?.onConflict === 'replace');
  return [...created, ...ofKeys.sort((a, b) => replaces(a) - replaces(b))];
}

function findIndex(run: Run, call: PragmaCall): ListedIndex | undefined {
  const { context } = run;
  const { argument, database } = call;
  if (argument === undefined) return undefined;
  const index = context.catalog.find('index', argument, database);
  if (index !== undefined) return index;
  const owner = /^sqlite_autoindex_(.*)_\d+$/is.exec(argument)?.[1];
  const table = findTable(run, { argument: owner ?? argument, database });
  if (table === undefined || table.hasRowid) return undefined;
  return listedIndexes(table, context).find(
    ({ name, key }) => key?.isPrimary && (owner === undefined || isSameName(name, argument)),
  );
}

/** Each row is one of `index_xinfo`, less its number. A path of fields has its name, and the number of an expression. */
function describeTerms(index: ListedIndex | undefined): Value[][] {
  if (index === undefined) return [];
  const { table, terms, key } = index;
  const columns = table.columns.all;
  const describe = ({ place, descending, collationName = 'BINARY' }: IndexTerm, isKey: number): Value[] => {
    const number = columns.findIndex(({ slot }) => slot === place?.slot && place.path.length === 0);
    return [number < 0 ? EXPRESSION : number, place?.name ?? null, Number(descending), collationName, isKey];
  };
  const own = terms.map((term) => describe(term, 1));
  if (table.hasRowid) return [...own, [ROWID, null, 0, 'BINARY', 0]];
  if (key?.isPrimary) {
    const rest = columns.filter((column) => column.slot >= table.key.length && hiddenOf(column) !== VIRTUAL);
    return [...own, ...rest.map((column) => [columns.indexOf(column), column.name, 0, 'BINARY', 0])];
  }
  const missing = (table.primaryKey?.terms ?? []).filter(
    ({ place, collation }) => !terms.some((term) => term.place?.field === place.field && term.collation === collation),
  );
  return [...own, ...missing.map((term) => describe({ ...term, descending: term.descending && !key }, 0))];
}

function listForeignKeys(table: Table | undefined): Value[][] {
  return (table?.foreignKeys ?? []).toReversed().flatMap((key, id) =>
    key.from.map((place, position) => {
      const to = key.columns === undefined ? null : namesOfTarget(key.columns[position]).join('.');
      const actions = [key.onUpdate.toUpperCase(), key.onDelete.toUpperCase()];
      return [id, position, key.table.text, place.name, to, ...actions, 'NONE'];
    }),
  );
}

function originOf({ key }: ListedIndex): string {
  if (key === undefined) return 'c';
  return key.isPrimary ? 'pk' : 'u';
}

/** The pragmas that describe tables, indexes and keys. */
export const STRUCTURE_PRAGMAS: readonly PragmaDefinition[] = [
  {
    name: 'table_info',
    help: 'the columns of a table or view, less generated and hidden ones',
    columns: ['cid', 'name', 'type', 'notnull', 'dflt_value', 'pk'],
    parameters: ['arg', 'schema'],
    rows: (run, call) =>
      numbered(describeColumns(run, call).flatMap((row) => (row.at(-1) === VISIBLE ? [row.slice(0, -1)] : []))),
  },
  {
    name: 'table_xinfo',
    help: 'all the columns of a table or view',
    columns: ['cid', 'name', 'type', 'notnull', 'dflt_value', 'pk', 'hidden'],
    parameters: ['arg', 'schema'],
    rows: (run, call) => numbered(describeColumns(run, call)),
  },
  {
    name: 'table_list',
    help: 'the tables and views',
    columns: ['schema', 'name', 'type', 'ncol', 'wr', 'strict'],
    parameters: ['arg'],
    rows: listTables,
  },
  {
    name: 'index_list',
    help: 'the indexes of a table',
    columns: ['seq', 'name', 'unique', 'origin', 'partial'],
    parameters: ['arg', 'schema'],
    rows(run, call) {
      const table = findTable(run, call);
      const indexes = table === undefined ? [] : listedIndexes(table, run.context);
      return numbered(
        indexes.map((index) => [
          index.name,
          Number(index.isUnique),
          originOf(index),
          Number(index.where !== undefined),
        ]),
      );
    },
  },
  {
    name: 'index_info',
    help: 'the terms of an index',
    columns: ['seqno', 'cid', 'name'],
    parameters: ['arg', 'schema'],
    rows: (run, call) =>
      numbered(describeTerms(findIndex(run, call)).flatMap((row) => (row.at(-1) === 1 ? [row.slice(0, 2)] : []))),
  },
  {
    name: 'index_xinfo',
    help: "the terms of an index and the table's key, with their order",
    columns: ['seqno', 'cid', 'name', 'desc', 'coll', 'key'],
    parameters: ['arg', 'schema'],
    rows: (run, call) => numbered(describeTerms(findIndex(run, call))),
  },
  {
    name: 'foreign_key_list',
    help: 'the foreign keys of a table',
    columns: ['id', 'seq', 'table', 'from', 'to', 'on_update', 'on_delete', 'match'],
    parameters: ['arg', 'schema'],
    rows: (run, call) => listForeignKeys(findTable(run, call)),
  },
  {
    name: 'sqlite_types_list',
    help: 'the tables that were created under PRAGMA sqlite_types',
    columns: ['name'],
    parameters: ['schema'],
    rows: ({ context }, { database = 'main' }) =>
      context.catalog[database].rows.flatMap(({ name, hasSqliteTypes }) => (hasSqliteTypes ? [[name]] : [])),
  },
  {
    name: 'constraint_list',
    help: 'the constraints of a table, by the names that DROP CONSTRAINT takes, with a row for each of their columns',
    columns: ['name', 'type', 'column'],
    parameters: ['arg', 'schema'],
    rows(run, call) {
      const table = findTable(run, call);
      const sql =
        table &&
        run.context.catalog[table.database].rows.find(({ type, name }) => type === 'table' && name === table.name)?.sql;
      return (sql ? listConstraints(new TableText(sql)) : []).flatMap(({ name, kind, columns }) =>
        (columns.length === 0 ? [null] : columns).map((column) => [name, kind, column]),
      );
    },
  },
];
