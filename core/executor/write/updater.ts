import { nameKey, REST_NAME } from '../../catalog/names.js';
import type { Column, Table } from '../../catalog/objects.js';
import type { Assignment } from '../../planner/write-plan.js';
import type { ConflictPolicy } from '../../sql/syntax.js';
import { describeValue } from '../../values/convert.js';
import { SheafError } from '../../values/error.js';
import { elementsOf, removePath, stepOf, writePath } from '../../values/path.js';
import { editPaths } from '../../values/path-edits.js';
import { Document, type Value } from '../../values/value.js';
import type { Run } from '../run.js';
import { Conflicts } from './conflicts.js';
import type { Written } from './deleter.js';
import type { ToChildren, ToParent } from './foreign-keys.js';
import type { Entries, IndexWriter } from './index-writer.js';
import type { Linker } from './linker.js';
import { rowidOf, touches } from './row-rules.js';
import type { TableWriter } from './table-writer.js';
import { fireAll, type Triggers } from './triggers.js';

type Row = readonly Value[];

/** Makes one list of assignments to rows of one table, with all that follows from it. */
export class Updater {
  readonly #writer: TableWriter;
  readonly #assignments: readonly (Assignment & { readonly column?: Column })[];
  /** The slots that may change. */
  readonly #slots: ReadonlySet<number>;
  readonly #valueSlots: readonly number[];
  readonly #changesKey: boolean;
  readonly #triggers: Triggers;
  readonly #complete: (run: Run, row: Value[]) => void;
  readonly #check: (run: Run, row: Value[]) => boolean;
  readonly #indexes: readonly IndexWriter[];
  readonly #conflicts: Conflicts;
  readonly #parents: readonly ToParent[];
  readonly #children: readonly ToChildren[];

  constructor(
    writer: TableWriter,
    assignments: readonly Assignment[],
    policy: ConflictPolicy | undefined,
    linker: Linker,
  ) {
    const { table, rules } = writer;
    const assigned = new Set(assignments.map(({ slot }) => slot));
    this.#writer = writer;
    this.#assignments = assignments.map((each) => ({
      ...each,
      column: table.columns.all.find(({ slot }) => slot === each.slot),
    }));
    this.#triggers = writer.triggers('update', policy, assignments);
    const slots = rules.affectedBy(assigned);
    // A BEFORE trigger may change any column, and so any generated one.
    if (this.#triggers.before.length > 0)
      for (const { slot, generated } of table.columns.all) if (generated) slots.add(slot);
    this.#slots = slots;
    this.#valueSlots = [...slots].filter((slot) => slot >= table.key.length);
    this.#changesKey = this.#valueSlots.length < slots.size;
    this.#complete = rules.completer(slots);
    this.#check = rules.checker(slots, policy);
    this.#indexes = writer.indexes.filter(({ read }) => touches(slots, read));
    this.#conflicts = new Conflicts(writer, this.#indexes, this.#changesKey, policy, [], linker);
    this.#parents = writer.parents((link) => link.isRetargetedBy(slots));
    this.#children = writer
      .children(!this.#changesKey && this.#parents.length === 0)
      .filter((link) => link.isAffectedBy(slots));
    for (const link of this.#children) link.prepare('update');
  }

  /** Whether updating a row can change any other. */
  get hasEffects(): boolean {
    return (
      this.#triggers.before.length + this.#triggers.after.length + this.#children.length > 0 ||
      this.#conflicts.hasEffects
    );
  }

  /** The slots of the old row that updating it looks at, besides its key, or `undefined` for all of them. */
  get read(): number[] | undefined {
    if (this.hasEffects || this.#changesKey) return undefined;
    const amended = this.#assignments.filter(({ pathLength }) => pathLength > 0).map(({ slot }) => slot);
    return [...amended, ...[this.#writer.rules, ...this.#indexes, ...this.#parents].flatMap(({ read }) => read)];
  }

  /** `values` has the steps and values of the assignments from `offset` on. DEFAULT is `undefined` there. */
  update(run: Run, found: Row, values: readonly (Value | undefined)[], offset: number, written?: Written): void {
    const writer = this.#writer;
    const { table } = writer;
    const triggers = this.#triggers;
    let old: Row | undefined = found;
    const row = this.#assign(run, found, values, offset);
    if (this.#changesKey && table.hasRowid) row[0] = rowidOf(row[0], table);
    this.#complete(run, row);
    if (triggers.before.length > 0) {
      if (!fireAll(triggers.before, run, old, row)) return;
      if (writer.view !== undefined) {
        written?.(run, row);
        return;
      }
      old = writer.read(run, found);
      if (old === undefined) return;
      for (const [slot, value] of old.entries()) if (!this.#slots.has(slot)) row[slot] = value;
      this.#complete(run, row);
    }
    if (writer.view !== undefined || !this.#check(run, row)) return;

    const entries: Entries[] = [];
    for (let i = 0; i < this.#indexes.length; i++) entries.push(this.#indexes[i].entries(run, row));
    if (this.#conflicts.settle(run, row, entries, old, false) !== 'write') return;
    // The actions of a replaced row's foreign keys may have reached this one.
    const before = this.#conflicts.hasEffects ? writer.read(run, found) : old;
    if (before === undefined) return;
    this.#write(run, before, row, entries);
    written?.(run, row);
    fireAll(triggers.after, run, before, row);
  }

  #write(run: Run, before: Row, row: Row, entries: readonly Entries[]): void {
    const { table } = this.#writer;
    const children =
      this.#children.length === 0 ? this.#children : this.#children.filter((link) => link.hasNewKey(before, row));
    const isOwnChild = (link: ToChildren): boolean => link.child === table && link.isRetargetedBy(this.#slots);
    for (const link of this.#parents) link.leave(run, before);
    for (const link of children) link.arrive(run, row, isOwnChild(link) ? before : undefined);

    for (let i = 0; i < entries.length; i++)
      this.#indexes[i].replace(run, this.#indexes[i].entries(run, before), entries[i]);
    const tree = run.writer(table);
    if (!this.#changesKey) tree.update(row, this.#valueSlots);
    else if (tree.delete(before)) tree.insert(row);

    for (const link of this.#parents) link.arrive(run, row);
    if (children.length === 0) return;
    // A row that now refers to its own old key is counted as a child from that end, but the action must still reach it.
    const bereaved = children.filter((link) =>
      isOwnChild(link)
        ? link.leave(run, before, row) > 0 || link.hasChildren(run, before)
        : link.leave(run, before) > 0,
    );
    for (const link of bereaved) link.act(run, before, row);
  }

  #assign(run: Run, old: Row, values: readonly (Value | undefined)[], offset: number): Value[] {
    const row = old.slice();
    let next = offset;
    for (const { slot, pathLength, isRemoval, isPerElement, column } of this.#assignments) {
      if (isPerElement) {
        const edits = elementsOf(values[next++] ?? null)
          .map(elementsOf)
          .map((edit) => ({ path: edit.slice(0, pathLength).map(stepToWrite), value: edit.at(pathLength) }));
        row[slot] = editPaths(row[slot], edits, column?.name ?? '');
        continue;
      }
      const path = pathLength === 0 ? undefined : values.slice(next, next + pathLength).map(stepToWrite);
      next += pathLength;
      const value = isRemoval ? undefined : values[next++];
      if (path === undefined && slot === this.#writer.table.restSlot)
        row[slot] = undeclaredFields(value, this.#writer.table);
      else if (path === undefined)
        row[slot] =
          value === undefined && !isRemoval && column ? this.#writer.rules.defaultOf(run, column) : (value ?? null);
      // A declared field that is removed takes its default when the row is completed.
      else
        row[slot] =
          value === undefined ? removePath(row[slot], path) : writePath(row[slot], path, value, column?.name ?? '');
    }
    return row;
  }
}

/** Checks what is assigned to the column `...`, which replaces all of a row's undeclared fields. */
function undeclaredFields(value: Value | undefined, table: Table): Document {
  if (value === undefined || value === null) return Document.EMPTY;
  const subject = `${table.name}."${REST_NAME}"`;
  if (!(value instanceof Document))
    throw new SheafError(`${subject} must be a document, not ${describeValue(value)}`, 'SQLITE_MISMATCH');
  const declared = value.names.find((name) => table.columns.byName.has(nameKey(name)));
  if (declared === undefined) return value;
  throw new SheafError(`${subject} cannot hold the declared column ${declared}`, 'SQLITE_MISMATCH');
}

function stepToWrite(subscript: Value | undefined): string | number {
  const step = stepOf(subscript ?? null);
  if (step !== undefined) return step;
  throw new SheafError(
    `a subscript must be a position or a name, not ${describeValue(subscript ?? null)}`,
    'SQLITE_MISMATCH',
  );
}
