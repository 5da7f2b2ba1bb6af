import type { Frame, FrameBound } from '../../sql/syntax.js';
import { STORING } from '../../values/affinity.js';
import { add, subtract } from '../../values/arithmetic.js';
import { toDouble } from '../../values/convert.js';
import { SheafError } from '../../values/error.js';
import { compareBy, type Ordering } from '../../values/order.js';
import { isInteger, isNumeric, type Numeric, type Value } from '../../values/value.js';
import type { Partition } from './window-partition.js';

/** The rows of a partition that one call sees from the current row: those from `start` up to `end`, less any that EXCLUDE names. */
export class WindowFrame {
  start = 0;
  end = 0;
  readonly #frame: Frame;
  readonly #partition: Partition;
  readonly #givenOffsets: readonly Value[];
  /** Checked at the first row, since a window over no rows is no error. */
  #offsets: readonly Numeric[] = [];
  readonly #order: Ordering & { readonly column: number };
  /** How far the search for each end of a RANGE has come. Both only move forward. */
  readonly #searched = [0, 0];

  /** @param order the first term of the window's ORDER BY, and the column that holds it */
  constructor(
    frame: Frame,
    offsets: readonly Value[],
    partition: Partition,
    order: Ordering & { readonly column: number },
  ) {
    this.#frame = frame;
    this.#partition = partition;
    this.#order = order;
    this.#givenOffsets = offsets;
  }

  get hasExclusion(): boolean {
    return this.#frame.exclude !== 'no others';
  }

  /** Follows the partition to its current row. */
  move(): void {
    const { position, size } = this.#partition;
    if (position === 0) this.#searched.fill(0);
    if (this.#offsets.length === 0) {
      const frame = this.#frame;
      this.#offsets = [frame.start, frame.end].map((bound, side) =>
        'offset' in bound ? checkOffset(this.#givenOffsets[side], frame, side) : 0,
      );
    }
    this.start = Math.min(size, Math.max(0, this.#edge(this.#frame.start, 0)));
    this.end = Math.min(size, Math.max(this.start, this.#edge(this.#frame.end, 1)));
  }

  includes(row: number): boolean {
    const { position, peersStart, peersEnd } = this.#partition;
    const { exclude } = this.#frame;
    if (row === position) return exclude === 'no others' || exclude === 'ties';
    return exclude === 'no others' || exclude === 'current row' || row < peersStart || row >= peersEnd;
  }

  /** The frame's stretches of rows, each as a start and an end. */
  stretches(): [number, number][] {
    const { position, peersStart, peersEnd } = this.#partition;
    const cuts = [this.start, peersStart, position, position + 1, peersEnd, this.end].map((cut) =>
      Math.min(this.end, Math.max(this.start, cut)),
    );
    return cuts
      .slice(1)
      .flatMap((end, index): [number, number][] =>
        cuts[index] < end && this.includes(cuts[index]) ? [[cuts[index], end]] : [],
      );
  }

  /** `side` is 0 for the frame's first row, and 1 for the row after its last. */
  #edge(bound: FrameBound, side: 0 | 1): number {
    const partition = this.#partition;
    if (bound.kind === 'unbounded preceding') return 0;
    if (bound.kind === 'unbounded following') return partition.size;
    const { unit } = this.#frame;
    if (unit === 'range' && bound.kind !== 'current row') return this.#rangeEdge(bound.kind === 'preceding', side);
    const distance = (bound.kind === 'preceding' ? -1 : 1) * toDouble(this.#offsets[side]) + side;
    if (unit === 'rows') return partition.position + distance;
    return partition.groupStarts[
      Math.min(partition.groupStarts.length - 1, Math.max(0, partition.peerGroup + distance))
    ];
  }

  /** Only a number has a distance from another. Any other value's range is its peers. */
  #rangeEdge(isPreceding: boolean, side: 0 | 1): number {
    const partition = this.#partition;
    const order = this.#order;
    const value = partition.cell(partition.position, order.column);
    const limit =
      isNumeric(value) || typeof value === 'boolean'
        ? (isPreceding === order.descending ? add : subtract)(value, this.#offsets[side])
        : null;
    if (limit === null) return side === 0 ? partition.peersStart : partition.peersEnd;
    let row = this.#searched[side];
    while (row < partition.size && compareBy(order, partition.cell(row, order.column), limit) < side) row++;
    this.#searched[side] = row;
    return row;
  }
}

function checkOffset(given: Value, { unit }: Frame, side: number): Numeric {
  const offset = STORING.integer(given);
  if (isNumeric(offset) && toDouble(offset) >= 0 && (unit === 'range' || isInteger(offset))) return offset;
  throw new SheafError(
    `frame ${side === 0 ? 'starting' : 'ending'} offset must be a non-negative ${unit === 'range' ? 'number' : 'integer'}`,
  );
}
