import { STORING } from '../values/affinity.js';
import { toDouble, toInteger, toSqlite } from '../values/convert.js';
import { SheafError } from '../values/error.js';
import { isInteger, real, type Value } from '../values/value.js';
import type { CallSite, WindowFunction, WindowRow } from './definition.js';

type Evaluate = (row: WindowRow) => Value;

/** The larger buckets come first. The partition's first row says how many there are. */
function ntile(row: WindowRow): Value {
  const buckets = Number(toInteger(row.argument(0, 0) ?? 0));
  if (buckets <= 0) throw new SheafError('argument of ntile must be a positive integer');
  const { position, partitionSize } = row;
  const smallSize = Math.floor(partitionSize / buckets);
  const largeBuckets = partitionSize % buckets;
  const isInLarge = position < largeBuckets * (smallSize + 1);
  return 1 + Math.floor(isInLarge ? position / (smallSize + 1) : (position - largeBuckets) / smallSize);
}

/**
 * An offset that is NULL or has a fraction leads to no row, like one that leaves the partition.
 * SQLite's `lag` reads only one row ahead, so for it the same goes for an offset below -1.
 */
function neighbour(direction: 1 | -1, { argumentCount }: CallSite): Evaluate {
  return (row) => {
    const offset = argumentCount > 1 ? row.argument(1, row.position) : 1;
    const target = offset === null ? -1 : row.position + direction * toDouble(offset);
    const end = direction === 1 ? row.partitionSize : Math.min(row.partitionSize, row.position + 2);
    if (Number.isInteger(target) && target >= 0 && target < end) return row.argument(0, target);
    return argumentCount > 2 ? row.argument(2, row.position) : null;
  };
}

function frameValue(row: WindowRow, nth: number): Value {
  return nth >= 0 && nth < row.frameSize() ? row.argument(0, row.framePosition(nth)) : null;
}

function nthValue(row: WindowRow): Value {
  const nth = STORING.numeric(toSqlite(row.argument(1, row.position)));
  if (!isInteger(nth) || Number(nth) <= 0) {
    throw new SheafError('second argument to nth_value must be a positive integer');
  }
  return frameValue(row, Number(nth) - 1);
}

function windowFunction(name: string, argumentCount: number, help: string, evaluate: Evaluate): WindowFunction {
  return { kind: 'window', name, arity: [argumentCount, argumentCount], help, create: () => evaluate };
}

function frameFunction(name: string, argumentCount: number, help: string, evaluate: Evaluate): WindowFunction {
  return { ...windowFunction(name, argumentCount, help, evaluate), readsFrame: true };
}

export const WINDOW_FUNCTIONS: readonly WindowFunction[] = [
  windowFunction('row_number', 0, 'row_number(): the place in the partition, from 1', (row) => row.position + 1),
  windowFunction('rank', 0, 'rank(): the row number of the first row that ties', (row) => row.peersStart + 1),
  windowFunction('dense_rank', 0, 'dense_rank(): the rank, with no gaps after ties', (row) => row.peerGroup + 1),
  windowFunction('percent_rank', 0, 'percent_rank(): the rank, scaled from 0.0 to 1.0', (row) =>
    real(row.peersStart / Math.max(1, row.partitionSize - 1)),
  ),
  windowFunction('cume_dist', 0, 'cume_dist(): the share of rows that come before or tie', (row) =>
    real(row.peersEnd / row.partitionSize),
  ),
  windowFunction('ntile', 1, 'ntile(n): which of n even buckets the row is in, from 1', ntile),
  {
    kind: 'window',
    name: 'lag',
    arity: [1, 3],
    help: 'lag(x, offset?, default?): x on an earlier row of the partition',
    create: (site) => neighbour(-1, site),
  },
  {
    kind: 'window',
    name: 'lead',
    arity: [1, 3],
    help: 'lead(x, offset?, default?): x on a later row of the partition',
    create: (site) => neighbour(1, site),
  },
  frameFunction('first_value', 1, 'first_value(x): x on the first row of the frame', (row) => frameValue(row, 0)),
  frameFunction('last_value', 1, 'last_value(x): x on the last row of the frame', (row) =>
    frameValue(row, row.frameSize() - 1),
  ),
  frameFunction('nth_value', 2, 'nth_value(x, n): x on row n of the frame, from 1', nthValue),
];
