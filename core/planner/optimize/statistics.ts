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
import { CACHED_ROWS, COST } from './costs.js';
import type { SampleTest } from './sample-test.js';
import { sampleTestOf } from './sample-test.js';

const SAMPLED_LEAVES = 24;
const SAMPLED_ROWS = 576;
const MAX_SAMPLED_WEIGHT = 1024;
const NO_BYTES = new Uint8Array();

/** What a sample shows of one column or path. */
export interface ColumnSample {
  readonly distinct: number;
  /** Whether it grows as the table's key does, like the time of an event or the id of the order that a line belongs to. */
  readonly followsKey: boolean;
}

interface TableSample {
  readonly rowCount: number;
  /** The cells of each column or path, from the same rows. A long value stands as an empty blob. */
  readonly cells: Map<string, readonly Value[]>;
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
  readonly guards: {
    readonly tests: readonly SampleTest[];
    readonly holds: (literals: readonly Value[]) => boolean;
  }[] = [];
  readonly #tests = new Map<Expr, SampleTest | undefined>();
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

  /** The condition, tried on the sample of its table, if it can be. */
  testOf(condition: Expr): SampleTest | undefined {
    if (!this.#tests.has(condition)) this.#tests.set(condition, sampleTestOf(condition, this));
    return this.#tests.get(condition);
  }

  guard(tests: readonly SampleTest[], holds: (literals: readonly Value[]) => boolean): void {
    const isKnown = this.guards.some(
      (each) => each.tests.length === tests.length && each.tests.every((test, i) => test === tests[i]),
    );
    if (!isKnown) this.guards.push({ tests, holds });
  }

  /** How many leaves hold the table, and what it costs to bring one of them to hand. */
  leavesOf(table: Table): { readonly count: number; readonly cost: number } {
    const tree = this.#treeOf(table);
    if (tree.count <= CACHED_ROWS) return { count: 0, cost: 0 };
    let branch = tree.resolve(tree.root);
    let count = branch.size;
    while (branch.level > 1) {
      branch = tree.child(branch, branch.size >> 1);
      count *= branch.size;
    }
    const { cache } = this.#context.view(table.database).stored;
    const cold = (branch.children ?? []).filter((child) => typeof child === 'number' && !cache.has(child)).length;
    return { count, cost: COST.leaf + (COST.coldLeaf * cold) / branch.size };
  }

  /** Whether the schema says that no two rows have the same value there. */
  isUnique(origin: Origin): boolean {
    const { table } = origin.source;
    if (origin.slot === 0 && table.key.length === 1 && origin.path.length === 0) return true;
    return this.#context.catalog
      .indexesOf(table)
      .some(
        ({ isUnique, terms, where }) =>
          isUnique && !where && terms.length === 1 && origin.field && terms[0].place?.field === origin.field,
      );
  }

  /** How many different values it has. */
  distinct(origin: Origin): number {
    return Math.max(1, this.isUnique(origin) ? this.rowCount(origin.source.table) : this.sample(origin).distinct);
  }

  followsKey(origin: Origin): boolean {
    return (origin.slot === 0 && origin.path.length === 0) || this.sample(origin).followsKey;
  }

  /** With `ofElements`, the sample is of the elements of its arrays. */
  sample(origin: Origin, ofElements = false): ColumnSample {
    const { table } = origin.source;
    const { columns } = this.#sampleOf(table);
    const key = formatPath(String(origin.slot), ofElements ? [...origin.path, EACH] : origin.path);
    const column = columns.get(key) ?? sampleColumn(this.#treeOf(table), origin, ofElements);
    columns.set(key, column);
    return column;
  }

  /** Its cells in the sampled rows. Those are the same rows for every column, unless the table has changed in between. */
  cellsOf(origin: Origin): readonly Value[] {
    const { table } = origin.source;
    const tree = this.#treeOf(table);
    const sample = this.#sampleOf(table);
    const key = formatPath(String(origin.slot), origin.path);
    const cells = sample.cells.get(key) ?? sampleCells(tree, origin);
    sample.cells.set(key, cells);
    return cells;
  }

  #sampleOf(table: Table): TableSample {
    const rowCount = this.rowCount(table);
    const samples = samplesIn(this.#context.view(table.database));
    let sample = samples.get(table);
    if (sample === undefined || hasDrifted(sample.rowCount, rowCount)) {
      sample = { rowCount, cells: new Map(), columns: new Map() };
      samples.set(table, sample);
    }
    return sample;
  }

  #treeOf(table: Table): Tree {
    return this.#context.view(table.database).tree(table.tree);
  }
}

/** Spread evenly over the table. */
function sampledLeaves(tree: Tree): Block[] {
  if (tree.count === 0) return [];
  return [
    ...new Set(Array.from({ length: SAMPLED_LEAVES }, (_, index) => tree.leafAt((index + 0.5) / SAMPLED_LEAVES))),
  ];
}

function strideIn(leaf: Block, leaves: number): number {
  return Math.max(1, (leaf.size * leaves) / SAMPLED_ROWS);
}

function sampleCells(tree: Tree, { slot, path }: Origin): Value[] {
  const leaves = sampledLeaves(tree);
  const cells: Value[] = [];
  for (const leaf of leaves) {
    for (let position = 0, stride = strideIn(leaf, leaves.length); position < leaf.size; position += stride) {
      const cell = path.length === 0 ? leaf.cell(slot, position | 0) : leaf.path(slot, position | 0, path);
      cells.push(cell instanceof Uint8Array || weigh(cell) > MAX_SAMPLED_WEIGHT ? NO_BYTES : cell);
    }
  }
  return cells;
}

function sampleColumn(tree: Tree, { slot, path }: Origin, ofElements: boolean): ColumnSample {
  const leaves = sampledLeaves(tree);
  const read = (leaf: Block, row: number): Value =>
    path.length === 0 ? leaf.cell(slot, row) : leaf.path(slot, row, path);
  /** For each value, the leaf that it was first met in. */
  const firstMet = new Map<unknown, Block>();
  const repeated = new Set<unknown>();
  let values = 0;
  let rows = 0;
  let isClustered = true;
  const meet = (value: Value, leaf: Block): void => {
    const key =
      typeof value !== 'object' ? value : weigh(value) > MAX_SAMPLED_WEIGHT ? Symbol() : `\0${sortKeyText([value])}`;
    const before = firstMet.get(key);
    values++;
    if (before === undefined) firstMet.set(key, leaf);
    else repeated.add(key);
    isClustered &&= before === undefined || before === leaf;
  };
  for (const leaf of leaves) {
    for (let position = 0, stride = strideIn(leaf, leaves.length); position < leaf.size; position += stride, rows++) {
      const cell = read(leaf, position | 0);
      if (!ofElements) meet(cell, leaf);
      else for (const element of elementsOf(cell).slice(0, 16)) meet(element, leaf);
    }
  }
  if (values === 0) return { distinct: 1, followsKey: false };
  const firsts = leaves.map((leaf) => read(leaf, 0));
  const followsKey = leaves.length > 4 && firsts.every((cell, i) => i === 0 || compare(firsts[i - 1], cell) < 0);
  if (isClustered && leaves.length > 2 && !ofElements) {
    // Where no value turns up in two leaves, equal values lie together, and there are as many as there are changes.
    let changes = 0;
    for (const leaf of leaves) {
      for (let position = 0, stride = strideIn(leaf, leaves.length); position < leaf.size; position += stride) {
        const row = position | 0;
        if (row === 0 || compare(read(leaf, row), read(leaf, row - 1)) !== 0) changes++;
      }
    }
    return { followsKey, distinct: Math.max(firstMet.size, (tree.count * changes) / rows) };
  }
  // The estimator of Haas and Stokes.
  const once = firstMet.size - repeated.size;
  return { followsKey, distinct: (values * firstMet.size) / (values - once + (once * rows) / tree.count) };
}
