import type { Catalog } from '../../catalog/catalog.js';
import { defineIndex, entryOrder, indexedKeys, keyIndexName } from '../../catalog/index-definition.js';
import type { Index, IndexTerm, Table } from '../../catalog/objects.js';
import { addSchemaRow, putSchemaRow, removeSchemaRow } from '../../catalog/schema-rows.js';
import { withSqliteTypes } from '../../catalog/sqlite-types.js';
import { defineTable } from '../../catalog/table-definition.js';
import { Raised } from '../../planner/raised.js';
import type { ExecutionContext, Pausable, Run } from '../run.js';
import { uniqueError } from '../write/constraint-errors.js';
import { Linker } from '../write/linker.js';
import { RowRules } from '../write/row-rules.js';
import { Rowids, SEQUENCE_TABLE } from '../write/rowids.js';
import { storedRows } from '../write/stored-rows.js';
import { migrateForeignKeys } from './alter-foreign-keys.js';
import type { TableText } from './alter-text.js';
import { moveCounter } from './counters.js';
import { buildIndex } from './create.js';
import { ensureSequenceTable } from './create-table.js';
import { reloaded } from './dependents.js';
import { RowMigration } from './row-migration.js';

/** What the rows must be tested against even if none of their values changes. */
export interface NewRules {
  readonly constraints?: boolean;
  /** The types of new columns, which hold the same in every row unless the rows are copied. */
  readonly newTypes?: boolean;
  readonly foreignKeys?: boolean;
}

function termsIdentity(terms: readonly IndexTerm[]): string {
  return JSON.stringify(terms.map(({ place, collation, descending }) => [place?.name, collation.name, descending]));
}

/**
 * Gives a table a new CREATE TABLE under the same name. Constructing one changes the schema, which can then be examined,
 * and `migrate` brings the rows and indexes into line with it. Rowids are kept, and no trigger fires.
 */
export class Redefinition {
  readonly table: Table;
  readonly #context: ExecutionContext;
  readonly #before: { readonly table: Table; readonly catalog: Catalog };
  readonly #migration: RowMigration;

  constructor(context: ExecutionContext, before: Table, { sql, definition }: TableText) {
    const { catalog } = context;
    const transaction = context.transaction(before.database);
    const draft = defineTable(
      before.database,
      before.tree,
      withSqliteTypes(definition, before.definition.hasSqliteTypes),
    );
    this.#context = context;
    this.#before = { table: before, catalog };
    this.#migration = new RowMigration(before, draft);
    const tree = this.#migration.needsCopy ? transaction.createTree(draft.key) : before.tree;
    putSchemaRow(transaction, { ...catalog[before.database].rowOf(before), tree, sql });
    this.#storeIndexes(draft);
    if (draft.autoincrement) ensureSequenceTable(context, before.database);
    this.table = reloaded(before, context);
  }

  /** An index keeps its tree if its entries stay right. Those of constraints are named by their positions, which may shift. */
  #storeIndexes(table: Table): void {
    const schema = this.#before.catalog[table.database];
    const transaction = this.#context.transaction(table.database);
    const treeFor = (terms: readonly IndexTerm[], old: Index | undefined): number =>
      old === undefined || this.#migration.changesValues ? transaction.createTree(entryOrder(table, terms)) : old.tree;
    const indexes = schema.indexesOf(this.#before.table);
    for (const index of indexes) {
      if (index.definition === undefined) continue;
      const { terms } = defineIndex(index.name, index.tree, table, index.definition);
      putSchemaRow(transaction, { ...schema.rowOf(index), tree: treeFor(terms, index) });
    }
    const unclaimed = new Set(indexes.filter(({ key }) => key !== undefined));
    for (const key of indexedKeys(table)) {
      const old = [...unclaimed].find(({ terms }) => termsIdentity(terms) === termsIdentity(key.terms));
      const changes = { name: keyIndexName(table, key), tree: treeFor(key.terms, old) };
      if (old === undefined) addSchemaRow(transaction, { type: 'index', tableName: table.name, sql: null, ...changes });
      else if (unclaimed.delete(old)) putSchemaRow(transaction, { ...schema.rowOf(old), ...changes });
    }
    for (const index of unclaimed) removeSchemaRow(transaction, schema.rowOf(index).rowid);
  }

  *migrate(run: Run, rules: NewRules): Pausable {
    const { table } = this;
    const { catalog } = this.#context;
    const before = this.#before;
    const { changesValues } = this.#migration;
    const treesOf = (each: Table, within: Catalog): number[] =>
      [each, ...within.indexesOf(each)].map(({ tree }) => tree);
    const [oldTrees, newTrees] = [treesOf(before.table, before.catalog), treesOf(table, catalog)];

    try {
      yield* this.#migrateRows(run, rules);
    } catch (thrown) {
      throw thrown instanceof Raised ? thrown.error : thrown;
    }
    for (const index of catalog.indexesOf(table)) if (!oldTrees.includes(index.tree)) yield* buildIndex(run, index);
    const recount = changesValues ? 'all' : rules.foreignKeys ? 'new' : 'none';
    yield* migrateForeignKeys(run, before, { table, catalog }, recount);
    this.#migrateCounter(run);
    for (const tree of oldTrees) if (!newTrees.includes(tree)) this.#context.transaction(table.database).dropTree(tree);
  }

  *#migrateRows(run: Run, { constraints, newTypes }: NewRules): Pausable {
    const { table } = this;
    const { needsCopy, changesValues } = this.#migration;
    if (run.tree(this.#before.table).count === 0) return;
    const rules = new RowRules(table, new Linker(this.#context));
    const fill = needsCopy ? undefined : this.#migration.fill(run, rules);
    if (fill !== undefined) this.#context.transaction(table.database).widenTree(table.tree, fill);
    const isChecked = changesValues || constraints || newTypes;
    if (!needsCopy && !isChecked) return;
    const convert = this.#migration.converter(rules);
    const check = rules.checker(undefined, 'abort');
    for (const old of storedRows(run, this.#before.table)) {
      const row = convert(run, old);
      if (isChecked) check(run, row);
      if (needsCopy && !run.writer(table).insert(row)) throw uniqueError(table, undefined);
      if (!needsCopy && !constraints) return;
      if (run.spend(2)) yield;
    }
  }

  #migrateCounter(run: Run): void {
    const { table } = this;
    const counters = this.#context.catalog.find('table', SEQUENCE_TABLE, table.database);
    if (counters === undefined || table.autoincrement === this.#before.table.autoincrement) return;
    const last = run.writer(table).lastLeaf();
    if (!table.autoincrement) moveCounter(run, table);
    else if (last.size > 0) new Rowids(table, counters).note(run, last.cell(0, last.size - 1));
  }
}
