import type { Assignment, InsertPlan } from '../../planner/write-plan.js';
import { toInteger } from '../../values/convert.js';
import type { Value } from '../../values/value.js';
import type { RowFunction } from '../compile/compiler.js';
import type { Run } from '../run.js';
import { Conflicts } from './conflicts.js';
import type { Written } from './deleter.js';
import type { ToChildren, ToParent } from './foreign-keys.js';
import type { Entries } from './index-writer.js';
import type { Linker } from './linker.js';
import { mergedValues } from './merge.js';
import { RowBuilder } from './row-builder.js';
import type { TableWriter } from './table-writer.js';
import { fireAll, type Triggers } from './triggers.js';
import { Updater } from './updater.js';

interface Merge {
  readonly assignments: readonly Assignment[];
  readonly updater: Updater;
}

/** Inserts the rows of one statement, with all that follows from it. */
export class Inserter {
  readonly #writer: TableWriter;
  readonly #builder: RowBuilder;
  readonly #triggers: Triggers;
  readonly #complete: (run: Run, row: Value[]) => void;
  readonly #check: (run: Run, row: Value[]) => boolean;
  readonly #conflicts: Conflicts;
  readonly #upserts: readonly (
    | { readonly updater: Updater; readonly values: RowFunction<Value[] | undefined> }
    | undefined
  )[];
  /** For each upsert, if one of them is a merge. */
  readonly #merges: readonly (Merge | undefined)[] | undefined;
  readonly #parents: readonly ToParent[];
  readonly #children: readonly ToChildren[];

  constructor(writer: TableWriter, { targets, policy, upserts, source }: InsertPlan, linker: Linker) {
    const { table, rules, indexes } = writer;
    this.#writer = writer;
    this.#builder = new RowBuilder(table, rules, targets);
    this.#triggers = writer.triggers('insert', policy);
    this.#complete = rules.completer(undefined);
    this.#check = rules.checker(undefined, policy);
    this.#conflicts = new Conflicts(writer, indexes, writer.view === undefined, policy, upserts, linker);
    this.#upserts = upserts.map(
      ({ assignments, values }) =>
        values && {
          updater: new Updater(writer, assignments, 'abort', linker),
          values: linker.compiler.rowValues(values),
        },
    );
    const merges = upserts.map(({ action, assignments }) =>
      action === 'merge' ? { assignments, updater: new Updater(writer, assignments, 'abort', linker) } : undefined,
    );
    this.#merges = merges.some((merge) => merge !== undefined) ? merges : undefined;
    this.#parents = writer.parents();
    // SQLite looks at the keys that refer to the table only if the statement may write more than one row.
    const isOneRow = source.plan.kind === 'values' && source.plan.rows.length === 1;
    this.#children = writer.children(isOneRow && this.#triggers.before.length + this.#triggers.after.length === 0);
  }

  /** Whether inserting a row can change any other table. */
  get hasEffects(): boolean {
    const { before, after } = this.#triggers;
    return (
      before.length + after.length > 0 ||
      this.#conflicts.hasEffects ||
      [...this.#upserts, ...(this.#merges ?? [])].some((upsert) => upsert?.updater.hasEffects)
    );
  }

  insert(run: Run, values: readonly (Value | undefined)[], offset: number, written: Written): void {
    const { table, view, indexes, rowids } = this.#writer;
    const row = this.#builder.build(run, values, offset);
    if (view !== undefined) {
      if (fireAll(this.#triggers.before, run, undefined, row)) written(run, row);
      return;
    }
    if (this.#triggers.before.length > 0 && !this.#fireBefore(run, row)) return;

    const isNewKey = table.hasRowid && row[0] === null;
    if (isNewKey) row[0] = rowids.next(run);
    this.#complete(run, row);
    rowids.note(run, row[0]);
    if (this.#merges !== undefined && this.#merge(run, row, values, offset, written)) return;
    if (!this.#check(run, row)) return;

    const entries: Entries[] = [];
    for (let i = 0; i < indexes.length; i++) entries.push(indexes[i].entries(run, row));
    const outcome = this.#conflicts.settle(run, row, entries, undefined, isNewKey);
    if (outcome !== 'write') {
      if (outcome !== 'skip') this.#upsert(run, outcome.upsert, outcome.rival, row, written);
      return;
    }
    for (const link of this.#children) link.arrive(run, row);
    run.writer(table).insert(row);
    for (let i = 0; i < indexes.length; i++) indexes[i].add(run, entries[i]);
    for (const link of this.#parents) link.arrive(run, row);
    if (table.hasRowid) run.context.lastInsertRowid = toInteger(row[0] ?? 0);
    written(run, row);
    fireAll(this.#triggers.after, run, undefined, row);
  }

  /** A rowid that has yet to be chosen shows as -1. */
  #fireBefore(run: Run, row: readonly Value[]): boolean {
    const preview = row.slice();
    if (this.#writer.table.hasRowid) preview[0] ??= -1;
    this.#complete(run, preview);
    return fireAll(this.#triggers.before, run, undefined, preview);
  }

  /**
   * Merges the row into the one that it clashes with, if there is one and a merge takes that clash. This comes before the
   * row's own checks, since a row that is to be merged may leave out what NOT NULL demands.
   */
  #merge(
    run: Run,
    row: readonly Value[],
    values: readonly (Value | undefined)[],
    offset: number,
    written: Written,
  ): boolean {
    const { table, indexes } = this.#writer;
    const clash = this.#conflicts.firstClash(
      run,
      row,
      indexes.map((index) => index.entries(run, row)),
    );
    const merge = clash && this.#merges?.[clash.upsert];
    if (clash === undefined || merge === undefined) return false;
    const merged = mergedValues(table, merge.assignments, clash.rival, this.#builder.given(values, offset));
    merge.updater.update(run, clash.rival, merged, 0, written);
    return true;
  }

  #upsert(run: Run, clause: number, existing: readonly Value[], excluded: readonly Value[], written: Written): void {
    const upsert = this.#upserts[clause];
    const values = upsert?.values(run, existing, excluded);
    if (values !== undefined) upsert?.updater.update(run, existing, values, 0, written);
  }
}
