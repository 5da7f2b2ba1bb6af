import { hasSubquery, tablesRead } from '../../planner/analysis.js';
import type { DeletePlan, InsertPlan, UpdatePlan, WritePlan } from '../../planner/write-plan.js';
import type { Ordering } from '../../values/order.js';
import type { Value } from '../../values/value.js';
import type { Emit, Executable } from '../compile/compiler.js';
import { isSameKey } from '../operators/distinct-set.js';
import { Sorter } from '../operators/sorter.js';
import { complete, type Pausable, type Run } from '../run.js';
import { Deleter, type Written } from './deleter.js';
import { Inserter } from './inserter.js';
import type { Linker } from './linker.js';
import { Updater } from './updater.js';

/** How a write takes the rows of its source. */
interface Application {
  /** Does the write for the source's row that starts at `offset`. */
  apply(run: Run, values: readonly Value[], offset: number, written: Written): void;
  /** Takes the place of `apply` in a pausable statement, if one row alone can take long. */
  applySlowly?(run: Run, values: readonly Value[], offset: number, written: Written): Pausable;
  /** Set if the source must be read to its end first, since writing could change it. The rows are then taken in this order. */
  readonly order?: readonly Ordering[];
  /** Does the whole write at once if it can, and returns how many rows that was. */
  shortcut?(run: Run): number | undefined;
}

/** The statement emits the rows of its RETURNING clause, and leaves its count of changes with the connection. */
export function compileWrite(plan: WritePlan, linker: Linker, isPausable: boolean): Executable<Value[]> {
  const { compiler } = linker;
  const { apply, applySlowly, order, shortcut } = applicationOf(plan, linker, isPausable);
  const source = compiler.rows(plan.source, isPausable);
  const returning = plan.returning && compiler.rowValues(plan.returning.values);
  // A subquery of RETURNING that reads the table sees each row's change, so nothing of it may be kept from row to row.
  const readsOwnTable = plan.returning !== undefined && tablesRead(plan.returning.values).has(plan.table);
  const width = plan.source.outputs.length;
  const isCounted = plan.view === undefined;

  /** An update whose FROM matches a row twice takes the last match. */
  function* applySorted(run: Run, rows: Sorter, written: Written): Pausable {
    const collations = (order ?? []).map(({ collation }) => collation);
    const mayRepeat = width > collations.length && collations.length > 0;
    yield* rows.sort();
    let hasRow = rows.next();
    for (; hasRow && applySlowly !== undefined; hasRow = rows.next()) {
      yield* applySlowly(run, rows.values, rows.offset, written);
      if (run.spend(8)) yield;
    }
    const applySome = (): void => {
      while (hasRow && !run.spend(8)) {
        const { values, offset } = rows;
        hasRow = rows.next();
        const isSuperseded =
          mayRepeat && hasRow && isSameKey(rows.values, rows.offset, values.slice(offset, offset + width), collations);
        if (!isSuperseded) apply(run, values, offset, written);
      }
    };
    for (applySome(); hasRow; applySome()) yield;
  }

  const start = (run: Run, emit: Emit<Value[]>) => {
    const progress: { changes: number; first?: Value[]; rows?: Sorter } = {
      changes: 0,
      first: undefined,
      rows: undefined,
    };
    const written: Written = (_, row) => {
      if (isCounted) progress.changes++;
      const values = returning?.(readsOwnTable ? run.nested(run.parameters) : run, row);
      if (values !== undefined) emit(values);
    };
    // Most writes are of one row, which needs no sorter.
    const take: Emit<Value[]> = (row) => {
      if (order === undefined) apply(run, row, 0, written);
      else if (progress.first === undefined) progress.first = row;
      else {
        if (progress.rows === undefined) {
          progress.rows = new Sorter(run, order, width);
          progress.rows.add(progress.first);
        }
        if (progress.rows.add(row)) complete(progress.rows.makeRoom());
      }
      return false;
    };
    return { progress, written, take };
  };

  const count = ({ context }: Run, changes: number): void => {
    context.changes = changes;
    context.totalChanges += changes;
  };

  if (isPausable) {
    return function* (run, emit) {
      const { progress, written, take } = start(run, emit);
      try {
        progress.changes = shortcut?.(run) ?? 0;
        yield* source(run, take) ?? [];
        if (progress.rows !== undefined) yield* applySorted(run, progress.rows, written);
        else if (progress.first !== undefined && applySlowly !== undefined)
          yield* applySlowly(run, progress.first, 0, written);
        else if (progress.first !== undefined) apply(run, progress.first, 0, written);
      } finally {
        count(run, progress.changes);
      }
    };
  }
  return (run, emit) => {
    const { progress, written, take } = start(run, emit);
    try {
      progress.changes = shortcut?.(run) ?? 0;
      source(run, take);
      if (progress.rows !== undefined) complete(applySorted(run, progress.rows, written));
      else if (progress.first !== undefined) apply(run, progress.first, 0, written);
    } finally {
      count(run, progress.changes);
    }
    return undefined;
  };
}

function applicationOf(plan: WritePlan, linker: Linker, isPausable: boolean): Application {
  if (plan.kind === 'insert') return insertion(plan, linker);
  return plan.kind === 'update' ? updating(plan, linker, isPausable) : deletion(plan, linker);
}

function insertion(plan: InsertPlan, linker: Linker): Application {
  const inserter = new Inserter(linker.writer(plan.table, plan.view), plan, linker);
  const read = tablesRead(plan.source);
  const mayChangeSource = read.has(plan.table) || (read.size > 0 && (inserter.hasEffects || plan.table.autoincrement));
  return {
    apply: (run, values, offset, written) => inserter.insert(run, values, offset, written),
    order: mayChangeSource ? [] : undefined,
    // An insert of no rows still gives the table its row in `sqlite_sequence`.
    shortcut:
      plan.table.autoincrement && plan.source.plan.kind !== 'values'
        ? (run) => void linker.writer(plan.table).rowids.note(run, 0)
        : undefined,
  };
}

/** The row that the source's values name. An earlier row's triggers may have deleted it. */
function rowReader(
  { table, view }: WritePlan,
  linker: Linker,
): (run: Run, values: readonly Value[], offset: number) => readonly Value[] | undefined {
  if (view !== undefined) return (_, values, offset) => values.slice(offset, offset + table.width);
  const writer = linker.writer(table);
  return (run, values, offset) =>
    writer.read(run, offset === 0 ? values : values.slice(offset, offset + table.key.length));
}

function updating(plan: UpdatePlan, linker: Linker, isPausable: boolean): Application {
  const { table, view } = plan;
  const updater = new Updater(linker.writer(table, view), plan.assignments, plan.policy, linker);
  const read = rowReader(plan, linker);
  const compute = plan.values && linker.compiler.rowValues(plan.values);
  const mayTakeLong =
    isPausable &&
    plan.values !== undefined &&
    (plan.values.plan.kind === 'project' || plan.values.outputs.some(hasSubquery));
  const computeSlowly = mayTakeLong ? linker.compiler.pausableRowValues(plan.values) : undefined;
  return {
    order: table.key,
    applySlowly:
      computeSlowly &&
      function* (run, values, offset, written) {
        const row = read(run, values, offset);
        if (row !== undefined) updater.update(run, row, (yield* computeSlowly(run, row)) ?? [], 0, written);
      },
    apply(run, values, offset, written) {
      const row = read(run, values, offset);
      if (row === undefined) return;
      if (compute !== undefined) updater.update(run, row, compute(run, row) ?? [], 0, written);
      else updater.update(run, row, values, offset + (view === undefined ? table.key.length : table.width), written);
    },
  };
}

function deletion(plan: DeletePlan, linker: Linker): Application {
  const { table, view } = plan;
  const writer = linker.writer(table, view);
  const deleter = new Deleter(writer, writer.triggers('delete', undefined));
  const read = rowReader(plan, linker);
  return {
    order: table.key,
    apply(run, values, offset, written) {
      const row = read(run, values, offset);
      if (row !== undefined) deleter.delete(run, row, written);
    },
    shortcut(run) {
      if (!plan.deletesAll || plan.returning !== undefined || !deleter.canClear(run)) return undefined;
      const { count } = run.tree(table);
      for (const { tree } of [table, ...writer.indexes.map(({ index }) => index)])
        run.context.transaction(table.database).clearTree(tree);
      return count;
    },
  };
}
