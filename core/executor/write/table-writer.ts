import { isSameName } from '../../catalog/names.js';
import type { Table, View } from '../../catalog/objects.js';
import { findParentKey } from '../../catalog/parent-key.js';
import type { Assignment } from '../../planner/write-plan.js';
import type { ConflictPolicy, CreateTrigger } from '../../sql/syntax.js';
import type { Value } from '../../values/value.js';
import { newVector } from '../../values/vector.js';
import type { Run } from '../run.js';
import { ToChildren, ToParent } from './foreign-keys.js';
import { IndexWriter } from './index-writer.js';
import type { Linker } from './linker.js';
import { RowRules } from './row-rules.js';
import { Rowids, SEQUENCE_TABLE } from './rowids.js';
import type { Triggers } from './triggers.js';

/** The parts that inserts, updates and deletes on one table share. On a view only the triggers do anything. */
export class TableWriter {
  readonly rules: RowRules;
  readonly indexes: readonly IndexWriter[];
  readonly rowids: Rowids;
  readonly #linker: Linker;
  #children: readonly ToChildren[] | undefined;

  constructor(
    readonly table: Table,
    readonly view: View | undefined,
    linker: Linker,
  ) {
    const { catalog } = linker.context;
    this.#linker = linker;
    this.rules = new RowRules(table, linker);
    this.indexes = catalog.indexesOf(table).map((index) => new IndexWriter(index, linker));
    this.rowids = new Rowids(
      table,
      table.autoincrement ? catalog.find('table', SEQUENCE_TABLE, table.database) : undefined,
    );
  }

  /** The table's foreign keys that pass `isWanted`, if they are enforced. Each must have its parent. */
  parents(isWanted: (link: ToParent) => boolean = () => true): ToParent[] {
    if (!this.#linker.context.settings.foreignKeys) return [];
    const wanted = this.table.foreignKeys.filter((key) => isWanted(new ToParent(this.table, key, undefined)));
    return wanted.reverse().map((key) => ToParent.of(this.table, key, this.#linker));
  }

  /** The foreign keys that refer to the table, if they are enforced. With `isLenient`, those that do not fit it are passed over. */
  children(isLenient = false): readonly ToChildren[] {
    const { catalog, settings } = this.#linker.context;
    if (!settings.foreignKeys || this.view !== undefined) return [];
    const links = (): ToChildren[] =>
      catalog.referencesTo(this.table).flatMap(({ child, key }) => {
        try {
          const parent = findParentKey(catalog, child, key);
          return parent === undefined ? [] : [new ToChildren(child, key, parent, this.#linker)];
        } catch (mismatch) {
          if (isLenient) return [];
          throw mismatch;
        }
      });
    if (isLenient) return links();
    this.#children ??= links();
    return this.#children;
  }

  /** An update's `assignments` decide which triggers with UPDATE OF fire. */
  triggers(
    event: CreateTrigger['event'],
    policy: ConflictPolicy | undefined,
    assignments: readonly Assignment[] = [],
  ): Triggers {
    const { table } = this;
    const isAssigned = (name: string): boolean => {
      const slot = table.columns.all.find((column) => isSameName(column.name, name))?.slot ?? table.restSlot;
      return assignments.some((each) => each.slot === slot && (each.field ?? name) === name);
    };
    const all = this.#linker.context.catalog
      .triggersOn(this.view ?? table)
      .filter(
        ({ definition }) =>
          definition.event === event && (definition.columns?.some(({ text }) => isAssigned(text)) ?? true),
      );
    const at = (isAfter: boolean): Triggers['before'] =>
      all
        .filter(({ definition }) => (definition.timing === 'after') === isAfter)
        .map((trigger) => this.#linker.trigger(trigger, table, policy));
    return { before: at(false), after: at(true) };
  }

  /** The row with this key, if it is there. With `slots`, all the others are left NULL. */
  read(run: Run, key: readonly Value[], slots?: readonly number[]): Value[] | undefined {
    const tree = run.tree(this.table);
    if (!tree.find(key)) return undefined;
    if (slots === undefined) return tree.leaf.row(tree.row, this.table.width);
    const row = newVector(this.table.width);
    for (let i = 0; i < slots.length; i++) row[slots[i]] = tree.leaf.cell(slots[i], tree.row);
    return row;
  }
}
