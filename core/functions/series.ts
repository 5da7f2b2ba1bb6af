import { toInteger } from '../values/convert.js';
import { SheafError } from '../values/error.js';
import { integer, type Value } from '../values/value.js';
import type { TableFunction } from './definition.js';

const DEFAULT_STOP = 0xffff_ffff;

function seriesRows([start, stop = DEFAULT_STOP, step = 1]: readonly (Value | undefined)[]): Iterable<Value[]> {
  if (start === undefined) throw new SheafError('first argument to "generate_series()" missing or unusable');
  if (start === null || stop === null || step === null) return [];
  const first = toInteger(start);
  const last = toInteger(stop);
  const stride = toInteger(step) || 1;
  if (typeof first === 'number' && typeof last === 'number' && typeof stride === 'number') {
    return safeSeries(first, last, stride);
  }
  return wideSeries(BigInt(first), BigInt(last), BigInt(stride));
}

function* safeSeries(first: number, last: number, stride: number): Iterable<Value[]> {
  for (let value = first; stride > 0 ? value <= last : value >= last; value += stride) yield [value];
}

function* wideSeries(first: bigint, last: bigint, stride: bigint): Iterable<Value[]> {
  for (let value = first; stride > 0n ? value <= last : value >= last; value += stride) yield [integer(value)];
}

export const SERIES_TABLE_FUNCTIONS: readonly TableFunction[] = [
  {
    name: 'generate_series',
    help: 'generate_series(start, stop?, step?): a row for each integer from start to stop, both included',
    columns: ['value'],
    parameters: ['start', 'stop', 'step'],
    rows: seriesRows,
  },
];
