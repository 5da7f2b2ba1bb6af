import { isInvariant } from '../../planner/analysis.js';
import { type Expr, variable } from '../../planner/expr.js';
import type { Scan, Seek } from '../../planner/plan.js';
import type { Origin } from '../../planner/table-source.js';
import { Cursor } from '../../storage/cursor.js';
import { PathReader } from '../../storage/path-reader.js';
import type { Collation } from '../../values/collation.js';
import { elementsOf } from '../../values/path.js';
import { fetchRow, RowFinder } from '../operators/row-finder.js';
import { Seeker } from '../operators/seeker.js';
import { membersOf, value, values } from './expression.js';
import type { Advance } from './pipeline.js';
import type { Routine } from './routine.js';

export function openScan(routine: Routine, scan: Scan): Advance {
  const { source, seeks } = scan;
  const table = (): string => tableOf(routine, scan);
  const readFrom = (leaf: string, row: string): void => bindLeaf(routine, scan, leaf, row);
  if (seeks === undefined) return advanceLeaves(routine, openLeaves(routine, scan), false, readFrom);

  const [seek] = seeks;
  if (seeks.length > 1 || seek.index?.index.terms.some(({ isEach }) => isEach)) {
    const seekers = seeks.map((each) => openSeeker(routine, scan, each));
    const finder = routine.hold(`new ${routine.refer(RowFinder)}(run, ${routine.refer(scan)}, [${seekers}])`, 'finder');
    return (label) => {
      routine.emit(`if (!${finder}.next()) break ${label};`);
      readFrom(routine.hold(`${finder}.leaf`, 'leaf'), routine.hold(`${finder}.row`, 'row'));
      routine.spend();
    };
  }

  if (seek.index === undefined && source.table.hasRowid && seek.prefix.length === 1 && seek.prefix[0].kind !== 'in') {
    const tree = routine.hold(table(), 'table');
    const isPending = routine.mutable(`${tree}.find([${value(routine, seek.prefix[0].args[0])}])`);
    const [leaf, row] = [routine.hold(`${tree}.leaf`, 'leaf'), routine.hold(`${tree}.row`, 'row')];
    return (label) => {
      routine.emit(`if (!${isPending}) break ${label};\n${isPending} = false;`);
      readFrom(leaf, row);
    };
  }

  const seeker = routine.hold(openSeeker(routine, scan, seek), 'cursor');
  const terms = seek.index?.terms;
  if (terms === undefined) return advanceLeaves(routine, seeker, seek.isReversed, readFrom);
  return advanceLeaves(routine, seeker, seek.isReversed, (entries, entry) => {
    const keyWidth = source.table.key.length;
    const [leaf, row] = [variable('leaf'), routine.module.name('row')];
    routine.bind(leaf, () => {
      const found = routine.hold(`${routine.refer(fetchRow)}(${table()}, [${values(routine, source.key())}])`, 'leaf');
      routine.emit(`const ${row} = ${table()}.row;`);
      return found;
    });
    routine.bindSource(source, (origin) => {
      const isKey = origin.slot < keyWidth && origin.path.length === 0;
      const column = isKey
        ? terms.length + origin.slot
        : terms.findIndex((term) => term.kind === 'variable' && term.origin === origin);
      return column < 0 ? cell(routine, origin, routine.load(leaf), row) : `${entries}.cell(${column}, ${entry})`;
    });
  });
}

function tableOf(routine: Routine, { source: { table } }: Scan): string {
  return routine.once(table, () => `run.tree(${routine.refer(table)})`);
}

/** A cursor on the table's own leaves: all of them, or those of the scan's one seek by its key. */
export function openLeaves(routine: Routine, scan: Scan): string {
  const [seek] = scan.seeks ?? [];
  const whole = (): string => `new ${routine.refer(Cursor)}(${tableOf(routine, scan)}).open()`;
  return routine.hold(seek === undefined ? whole() : openSeeker(routine, scan, seek), 'cursor');
}

/** Has the scan's variables read from this row of this leaf. */
export function bindLeaf(routine: Routine, { source }: Scan, leaf: string, row: string): void {
  routine.bindSource(source, (origin) => cell(routine, origin, leaf, row));
}

function cell(routine: Routine, { slot, path }: Origin, leaf: string, row: string): string {
  return path.length === 0
    ? `${leaf}.cell(${slot}, ${row})`
    : `${routine.refer(new PathReader(slot, path))}.read(${leaf}, ${row})`;
}

/** The loop over rows is the caller's, and the cursor is asked only for each new leaf. */
function advanceLeaves(
  routine: Routine,
  cursor: string,
  isReversed: boolean | undefined,
  bind: (leaf: string, row: string) => void,
): Advance {
  const [leaf, row, stop] = [
    routine.mutable(`${cursor}.leaf`, 'leaf'),
    routine.mutable('0', 'row'),
    routine.mutable('0', 'stop'),
  ];
  return (label) => {
    routine.block(`if (${isReversed ? `--${row} < ${stop}` : `++${row} >= ${stop}`})`, () => {
      routine.emit(`if (!${cursor}.next()) break ${label};\n${leaf} = ${cursor}.leaf;`);
      routine.emit(
        isReversed
          ? `${row} = ${cursor}.end - 1; ${stop} = ${cursor}.start;`
          : `${row} = ${cursor}.start; ${stop} = ${cursor}.end;`,
      );
      if (!routine.module.isMetered) routine.spend(`${cursor}.end - ${cursor}.start`);
    });
    // Each of a leaf's rows may be slow.
    if (routine.module.isMetered) routine.spend();
    bind(leaf, row);
  };
}

/** The seeker is kept with the run, since a join or a subquery opens it again for each row. */
function openSeeker(routine: Routine, { source: { table } }: Scan, seek: Seek): string {
  const index = seek.index?.index;
  const orderings = [...(index?.terms ?? []), ...table.key];
  const prefix = seek.prefix.map(({ kind, args: [arg] }, position) =>
    kind === 'in' ? listOf(routine, arg, orderings[position].collation) : value(routine, arg),
  );
  const last = seek.last === undefined ? '' : `, [${values(routine, seek.last.args)}]`;
  const create = `new ${routine.refer(Seeker)}(run.tree(${routine.refer(index ?? table)}), ${routine.refer(seek)})`;
  return `(${routine.module.slots.next()} ??= ${create}).open([${prefix}]${last})`;
}

function listOf(routine: Routine, set: Expr, collation: Collation): string {
  if (isInvariant(set)) return `${membersOf(routine, set, collation)}.members()`;
  return `${routine.refer(elementsOf)}(${value(routine, set)})`;
}
