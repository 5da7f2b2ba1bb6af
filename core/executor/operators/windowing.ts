import type { Accumulator, WindowRow } from '../../functions/definition.js';
import type { Window, WindowCall } from '../../planner/plan.js';
import type { Collation } from '../../values/collation.js';
import { ASCENDING, compare } from '../../values/order.js';
import type { Value } from '../../values/value.js';
import { weighAll } from '../../values/value.js';
import { newVector } from '../../values/vector.js';
import type { Pausable, Run } from '../run.js';
import type { RowCursor } from './scratch.js';
import { WindowFrame } from './window-frame.js';
import { Partition } from './window-partition.js';

/**
 * Computes the calls of one window over sorted rows, holding one partition at a time.
 *
 * A sorted row has the partition terms, the order terms, the carried values, and for each call its arguments and then,
 * if it has a filter, whether the row passes. A row that it gives has the carried values and then the calls' results.
 */
export class Windowing implements RowCursor {
  readonly values: Value[];
  readonly offset = 0;
  readonly #run: Run;
  readonly #rows: RowCursor;
  readonly #partition: Partition;
  readonly #collations: readonly Collation[];
  readonly #partitionTerms: number;
  readonly #carried: number;
  readonly #evaluators: readonly (() => Value)[];
  #hasRow: boolean;
  /** What the meter has been told of the partition. */
  #heldBytes = 0;

  constructor(run: Run, window: Window, carried: number, sorted: RowCursor, offsets: readonly (readonly Value[])[]) {
    const { partitionBy, orderBy, calls } = window;
    this.#run = run;
    this.#rows = sorted;
    this.#collations = [...partitionBy, ...orderBy].map(({ collation }) => collation);
    this.#partitionTerms = partitionBy.length;
    this.#carried = carried;
    const columns = [this.#collations.length + carried];
    for (const { args, filter } of calls)
      columns.push(columns[columns.length - 1] + args.length + (filter === undefined ? 0 : 1));
    const partition = new Partition(columns[calls.length]);
    this.#partition = partition;
    this.#evaluators = calls.map((call, index) => {
      const frame = new WindowFrame(call.frame, offsets[index], partition, {
        ...(orderBy[0] ?? ASCENDING),
        column: partitionBy.length,
      });
      return evaluatorFor(call, partition, frame, columns[index]);
    });
    this.values = newVector(carried + calls.length);
    this.#hasRow = sorted.next();
  }

  /** Reads the next partition, whose rows `next` then gives. */
  *nextPartition(): Pausable<boolean> {
    const partition = this.#partition;
    partition.clear();
    this.#hold(-this.#heldBytes);
    while (this.#hasRow && this.#readSome()) yield;
    partition.groupStarts.push(partition.size);
    return partition.size > 0;
  }

  #hold(bytes: number): void {
    this.#heldBytes += bytes;
    this.#run.meter?.hold(bytes);
  }

  /** Returns whether it stopped to pause, and not at the partition's end. */
  #readSome(): boolean {
    const rows = this.#rows;
    const partition = this.#partition;
    const collations = this.#collations;
    while (this.#hasRow) {
      let same = 0;
      for (; partition.size > 0 && same < collations.length; same++) {
        if (compare(partition.cell(partition.size - 1, same), rows.values[rows.offset + same], collations[same]) !== 0)
          break;
      }
      if (partition.size > 0 && same < this.#partitionTerms) return false;
      if (partition.size === 0 || same < collations.length) partition.groupStarts.push(partition.size);
      partition.add(rows.values, rows.offset);
      if (this.#run.meter !== undefined) this.#hold(weighAll(rows.values, rows.offset, partition.width));
      this.#hasRow = rows.next();
      if (this.#run.spend(1)) return true;
    }
    return false;
  }

  next(): boolean {
    const partition = this.#partition;
    if (!partition.advance()) return false;
    const carried = this.#carried;
    for (let i = 0; i < carried; i++) this.values[i] = partition.cell(partition.position, this.#collations.length + i);
    for (let i = 0; i < this.#evaluators.length; i++) this.values[carried + i] = this.#evaluators[i]();
    return true;
  }
}

function evaluatorFor(call: WindowCall, partition: Partition, frame: WindowFrame, column: number): () => Value {
  const { definition, site } = call;
  if (definition.kind === 'aggregate')
    return aggregateOverFrame(definition.create(site), call, partition, frame, column);
  const evaluate = definition.create(site);
  const row = new CurrentRow(partition, frame, column);
  return () => {
    frame.move();
    return evaluate(row);
  };
}

/** Keeps one accumulator in step with the frame, and starts again only where rows leave and it cannot take them back. */
function aggregateOverFrame(
  start: () => Accumulator,
  { args, filter }: WindowCall,
  partition: Partition,
  frame: WindowFrame,
  column: number,
): () => Value {
  const values: Value[] = args.map(() => null);
  const passes = (row: number): boolean => {
    for (let i = 0; i < values.length; i++) values[i] = partition.cell(row, column + i);
    return frame.includes(row) && (filter === undefined || partition.cell(row, column + values.length) === true);
  };
  let accumulator: Accumulator | undefined;
  let [from, to] = [0, 0];
  let result: Value = null;
  return () => {
    frame.move();
    const isFresh =
      partition.position === 0 ||
      frame.hasExclusion ||
      frame.end < to ||
      (frame.start > from && accumulator?.inverse === undefined);
    if (isFresh || accumulator === undefined) [accumulator, from, to] = [start(), frame.start, frame.start];
    else if (frame.start === from && frame.end === to) return result;
    for (; from < frame.start && from < to; from++) if (passes(from)) accumulator.inverse?.(...values);
    from = frame.start;
    for (to = Math.max(to, from); to < frame.end; to++) if (passes(to)) accumulator.step(...values);
    result = accumulator.result();
    return result;
  };
}

class CurrentRow implements WindowRow {
  readonly #partition: Partition;
  readonly #frame: WindowFrame;
  readonly #column: number;

  constructor(partition: Partition, frame: WindowFrame, column: number) {
    this.#partition = partition;
    this.#frame = frame;
    this.#column = column;
  }

  get position(): number {
    return this.#partition.position;
  }

  get partitionSize(): number {
    return this.#partition.size;
  }

  get peersStart(): number {
    return this.#partition.peersStart;
  }

  get peersEnd(): number {
    return this.#partition.peersEnd;
  }

  get peerGroup(): number {
    return this.#partition.peerGroup;
  }

  frameSize(): number {
    const frame = this.#frame;
    return frame.hasExclusion
      ? frame.stretches().reduce((size, [start, end]) => size + end - start, 0)
      : frame.end - frame.start;
  }

  framePosition(nth: number): number {
    let left = nth;
    for (const [start, end] of this.#frame.hasExclusion ? this.#frame.stretches() : []) {
      if (left < end - start) return start + left;
      left -= end - start;
    }
    return this.#frame.start + nth;
  }

  argument(index: number, position: number): Value {
    return this.#partition.cell(position, this.#column + index);
  }
}
