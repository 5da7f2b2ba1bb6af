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
  /** Does the whole write at once if it can, and counts its rows. */
  shortcut?(run: Run): void;
}

/** The statement emits the rows of its RETURNING clause, and leaves its count of changes with the connection. */
export function compileWrite(plan: WritePlan, linker: Linker, isPausable: boolean): Executable<Value[]> {
  const { compiler } = linker;
  const returned = new Set<number>();
  const returning = plan.returning && compiler.rowValues(plan.returning.values, returned);
  const { apply, applySlowly, order, shortcut } = applicationOf(plan, linker, isPausable, returned);
  const source = compiler.rows(plan.source, isPausable);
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

  const counting: Written = (run, row) => {
    run.meter?.wrote(row);
    if (isCounted) run.changes++;
  };
  const writtenFor = (emit: Emit<Value[]>): Written => {
    if (returning === undefined) return counting;
    return (run, row) => {
      counting(run, row);
      const values = returning(readsOwnTable ? run.nested(run.parameters) : run, row);
      if (values !== undefined) emit(values);
    };
  };

  if (isPausable) {
    return function* (run, emit) {
      const written = writtenFor(emit);
      const held = order && new HeldRows(run, order, width);
      try {
        run.changes = 0;
        shortcut?.(run);
        yield* source(run, held?.take ?? applying(run, apply, written)) ?? [];
        if (held?.sorter !== undefined) yield* applySorted(run, held.sorter, written);
        else if (held?.first !== undefined && applySlowly !== undefined)
          yield* applySlowly(run, held.first, 0, written);
        else if (held?.first !== undefined) apply(run, held.first, 0, written);
      } finally {
        countChanges(run);
      }
    };
  }
  return (run, emit) => {
    const written = writtenFor(emit);
    const held = order && new HeldRows(run, order, width);
    try {
      run.changes = 0;
      shortcut?.(run);
      source(run, held?.take ?? applying(run, apply, written));
      if (held?.sorter !== undefined) complete(applySorted(run, held.sorter, written), run);
      else if (held?.first !== undefined) apply(run, held.first, 0, written);
    } finally {
      countChanges(run);
    }
    return undefined;
  };
}

function applying(run: Run, apply: Application['apply'], written: Written): Emit<Value[]> {
  return (row) => {
    apply(run, row, 0, written);
    return false;
  };
}

function countChanges({ context, changes }: Run): void {
  context.changes = changes;
  context.totalChanges += changes;
}

/** The rows of a source that is read to its end first. Most writes are of one row, which needs no sorter. */
class HeldRows {
  first: Value[] | undefined = undefined;
  sorter: Sorter | undefined = undefined;
  readonly take: Emit<Value[]>;

  constructor(run: Run, order: readonly Ordering[], width: number) {
    this.take = (row) => {
      if (this.first === undefined) {
        this.first = row;
        return false;
      }
      if (this.sorter === undefined) {
        this.sorter = new Sorter(run, order, width);
        this.sorter.add(this.first);
      }
      if (this.sorter.add(row)) complete(this.sorter.makeRoom(), run);
      return false;
    };
  }
}

/** `wanted` are the slots of each written row that the statement itself reads. */
function applicationOf(plan: WritePlan, linker: Linker, isPausable: boolean, wanted: Set<number>): Application {
  if (plan.kind === 'insert') return insertion(plan, linker);
  return plan.kind === 'update' ? updating(plan, linker, isPausable, wanted) : deletion(plan, linker, wanted);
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
        ? (run) => linker.writer(plan.table).rowids.note(run, 0)
        : undefined,
  };
}

/** The row that the source's values name, with its key and at least the given slots. An earlier row's triggers may have deleted it. */
function rowReader(
  { table, view }: WritePlan,
  linker: Linker,
  wanted: readonly number[] | undefined,
): (run: Run, values: readonly Value[], offset: number) => readonly Value[] | undefined {
  if (view !== undefined) return (_, values, offset) => values.slice(offset, offset + table.width);
  const writer = linker.writer(table);
  const slots = wanted && [...new Set([...table.key.keys(), ...wanted])];
  return (run, values, offset) =>
    writer.read(run, offset === 0 ? values : values.slice(offset, offset + table.key.length), slots);
}

/** The order to put the source's rows in, which is none if they come by their keys already. */
function keyOrder({ table, source }: WritePlan): readonly Ordering[] {
  let { plan } = source;
  while (plan.kind === 'filter' || plan.kind === 'project') plan = plan.input;
  return plan.kind === 'scan' && plan.source.table === table && plan.seeks === undefined ? [] : table.key;
}

function updating(plan: UpdatePlan, linker: Linker, isPausable: boolean, wanted: Set<number>): Application {
  const { table, view } = plan;
  const updater = new Updater(linker.writer(table, view), plan.assignments, plan.policy, linker);
  const compute = plan.values && linker.compiler.rowValues(plan.values, wanted);
  const read = rowReader(plan, linker, updater.read?.concat([...wanted]));
  const mayTakeLong =
    isPausable &&
    plan.values !== undefined &&
    (plan.values.plan.kind === 'project' || plan.values.outputs.some(hasSubquery));
  const computeSlowly = mayTakeLong ? linker.compiler.pausableRowValues(plan.values) : undefined;
  return {
    order: keyOrder(plan),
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

function deletion(plan: DeletePlan, linker: Linker, wanted: Set<number>): Application {
  const { table, view } = plan;
  const writer = linker.writer(table, view);
  const deleter = new Deleter(writer, writer.triggers('delete', undefined));
  const read = rowReader(plan, linker, deleter.read?.concat([...wanted]));
  return {
    order: keyOrder(plan),
    apply(run, values, offset, written) {
      const row = read(run, values, offset);
      if (row !== undefined) deleter.delete(run, row, written);
    },
    shortcut(run) {
      if (!plan.deletesAll || plan.returning !== undefined || !deleter.canClear(run)) return;
      const { count } = run.tree(table);
      for (const { tree } of [table, ...writer.indexes.map(({ index }) => index)])
        run.context.transaction(table.database).clearTree(tree);
      run.changes = count;
    },
  };
}
