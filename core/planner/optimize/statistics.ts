import type { Table } from '../../catalog/objects.js';
import type { Block } from '../../storage/block.js';
import type { BlockCache } from '../../storage/block-cache.js';
import { sortKeyText } from '../../storage/encoding/sort-key.js';
import type { View } from '../../storage/snapshot.js';
import type { Tree } from '../../storage/tree.js';
import { compare } from '../../values/order.js';
import { EACH, elementsOf, formatPath } from '../../values/path.js';
import { type Value, weigh } from '../../values/value.js';
import type { PlanningContext } from '../context.js';
import type { Constant, Expr, Parameter } from '../expr.js';
import type { Origin } from '../table-source.js';

const SAMPLED_LEAVES = 24;
const SAMPLED_ROWS = 576;
const MAX_SAMPLED_WEIGHT = 1024;

/** What a sample shows of one column or path. */
export interface ColumnSample {
  /** The same rows for every column of the table. A long value stands as an empty blob. */
  readonly values: readonly Value[];
  readonly distinct: number;
  /** Whether it grows as the table's key does, like the time of an event or the id of the order that a line belongs to. */
  readonly followsKey: boolean;
}

interface TableSample {
  readonly rowCount: number;
  readonly columns: Map<string, ColumnSample>;
}

/** Databases may share a `Table`, so each has its own samples, under its cache of blocks. */
const samplesByDatabase = new WeakMap<BlockCache, WeakMap<Table, TableSample>>();

function samplesIn({ stored: { cache } }: View): WeakMap<Table, TableSample> {
  const samples = samplesByDatabase.get(cache) ?? new WeakMap<Table, TableSample>();
  samplesByDatabase.set(cache, samples);
  return samples;
}

/** The next plan that depends on the table samples it afresh. */
export function forgetSamples(table: Table, view: View): void {
  samplesIn(view).delete(table);
}

/** Whether a table has grown or shrunk so much that what was decided from its old size should be decided again. */
export function hasDrifted(then: number, now: number): boolean {
  return now > 2 * then + 16 || then > 2 * now + 16;
}

/**
 * Sizes and distributions, without ANALYZE. Every tree counts its rows, and a column is sampled the first time that a
 * plan depends on it, and again once its table has drifted.
 */
export class Statistics {
  /** The row counts that the plan has relied on. */
  readonly consulted = new Map<Table, number>();
  /** The values of a template's parameters, while its own statement is being planned. */
  literals: readonly Value[] | undefined;
  /** For each estimate that rests on those values, a test of whether it is about right for other values too. */
  readonly guards = new Map<string, (literals: readonly Value[]) => boolean>();
  readonly #context: PlanningContext;

  constructor(context: PlanningContext) {
    this.#context = context;
  }

  /** Whether the expression's value is known while planning. */
  knows(expr: Expr): expr is Constant | Parameter {
    return expr.kind === 'constant' || (expr.kind === 'parameter' && this.literals !== undefined);
  }

  rowCount(table: Table): number {
    const { count } = this.#treeOf(table);
    this.consulted.set(table, count);
    return count;
  }

  /** How many different values it has. */
  distinct(origin: Origin): number {
    const { table } = origin.source;
    const isKey = origin.slot === 0 && table.key.length === 1 && origin.path.length === 0;
    const isUnique = this.#context.catalog
      .indexesOf(table)
      .some(
        ({ isUnique, terms, where }) =>
          isUnique && !where && terms.length === 1 && origin.field && terms[0].place?.field === origin.field,
      );
    return Math.max(1, isKey || isUnique ? this.rowCount(table) : this.sample(origin).distinct);
  }

  followsKey(origin: Origin): boolean {
    return (origin.slot === 0 && origin.path.length === 0) || this.sample(origin).followsKey;
  }

  /** With `ofElements`, the sample is of the elements of its arrays, and so does not go row by row. */
  sample(origin: Origin, ofElements = false): ColumnSample {
    const { table } = origin.source;
    const rowCount = this.rowCount(table);
    const samples = samplesIn(this.#context.view(table.database));
    let sample = samples.get(table);
    if (sample === undefined || hasDrifted(sample.rowCount, rowCount)) {
      sample = { rowCount, columns: new Map() };
      samples.set(table, sample);
    }
    const key = formatPath(String(origin.slot), ofElements ? [...origin.path, EACH] : origin.path);
    const column = sample.columns.get(key) ?? sampleColumn(this.#treeOf(table), origin, ofElements);
    sample.columns.set(key, column);
    return column;
  }

  #treeOf(table: Table): Tree {
    return this.#context.view(table.database).tree(table.tree);
  }
}

function sampleColumn(tree: Tree, { slot, path }: Origin, ofElements: boolean): ColumnSample {
  const leaves = new Set(
    Array.from({ length: SAMPLED_LEAVES }, (_, index) => tree.leafAt((index + 0.5) / SAMPLED_LEAVES)),
  );
  const read = (leaf: Block, row: number): Value => leaf.path(slot, row, path);
  const values: Value[] = [];
  const seen = new Map<string, { count: number; readonly leaf: Block }>();
  let [rows, changes, isClustered] = [0, 0, true];
  for (const leaf of leaves) {
    const step = Math.max(1, (leaf.size * leaves.size) / SAMPLED_ROWS);
    for (let position = 0; position < leaf.size; position += step, rows++) {
      const row = Math.floor(position);
      const cell = read(leaf, row);
      if (row === 0 || compare(cell, read(leaf, row - 1)) !== 0) changes++;
      for (const value of ofElements ? elementsOf(cell).slice(0, 16) : [cell]) {
        const isLong = weigh(value) > MAX_SAMPLED_WEIGHT;
        const key = isLong ? String(values.length) : sortKeyText([value]);
        const entry = seen.get(key) ?? { count: 0, leaf };
        entry.count++;
        isClustered &&= entry.leaf === leaf;
        seen.set(key, entry);
        values.push(isLong || value instanceof Uint8Array ? new Uint8Array() : value);
      }
    }
  }
  if (values.length === 0) return { values, distinct: 1, followsKey: false };
  const firsts = [...leaves].map((leaf) => read(leaf, 0));
  const followsKey = leaves.size > 4 && firsts.every((cell, i) => i === 0 || compare(firsts[i - 1], cell) < 0);
  // Where no value turns up in two leaves, equal values lie together, and there are as many as there are changes.
  if (isClustered && leaves.size > 2 && !ofElements)
    return { values, followsKey, distinct: Math.max(seen.size, (tree.count * changes) / rows) };
  // The estimator of Haas and Stokes.
  const once = [...seen.values()].filter(({ count }) => count === 1).length;
  return {
    values,
    followsKey,
    distinct: (values.length * seen.size) / (values.length - once + (once * rows) / tree.count),
  };
}
