import { SheafError } from '../../values/error.js';
import type { Expr } from '../expr.js';
import { filter, ONE_ROW, type Plan } from '../plan.js';
import type { CostlyTest } from './costly-test.js';
import { priceTest } from './costly-test.js';
import { COST } from './costs.js';
import type { CostlyCondition, Member } from './join-graph.js';
import { JoinGraph, type Members } from './join-graph.js';
import type { JoinStep } from './join-step.js';
import { MemberReader, type Price } from './join-step.js';
import type { Choice, Demand, Optimizer } from './optimizer.js';
import { existsAsIn } from './semi-join.js';

/** An order for some of the members and costly conditions, priced for one run of the join. */
interface Path {
  readonly members: Members;
  /** Those of them whose rows come in the order of their keys. */
  readonly inKeyOrder: Members;
  readonly rows: number;
  readonly cost: number;
  readonly last?:
    | { readonly step: JoinStep; readonly price: Price; readonly before: Path }
    | { readonly test: CostlyTest; readonly before: Path };
}

/** A join that costs less than this is not worth planning twice. */
const MIN_COST_TO_REWRITE = 200_000;

interface Parts {
  readonly readers: readonly MemberReader[];
  readonly tests: readonly CostlyTest[];
}

/** Chooses the order of a join, how each member is read, and where each costly condition is tested. */
export function chooseJoin(plan: Plan, demand: Demand, optimizer: Optimizer): Choice {
  const asWritten = chooseOrder(plan, demand, optimizer);
  if (asWritten.cost * demand.repeats < MIN_COST_TO_REWRITE || optimizer.changing !== undefined) return asWritten;
  const { plan: rewritten, sets } = existsAsIn(plan);
  if (sets.length === 0) return asWritten;
  const other = chooseOrder(rewritten, demand, optimizer);
  const costOfSet = (set: Expr): number =>
    set.kind === 'subquery' ? (set.cost ?? 0) + (set.expectedRows ?? 0) * COST.hashBuildRow : 0;
  const cost = sets.reduce((sum, set) => sum + costOfSet(optimizer.expr(set, 1)) / demand.repeats, other.cost);
  return cost < asWritten.cost && (other.isOrdered || !asWritten.isOrdered || cost < asWritten.cost / 4)
    ? { ...other, cost }
    : asWritten;
}

function chooseOrder(plan: Plan, demand: Demand, optimizer: Optimizer): Choice {
  const { order = [], limit = Infinity, repeats } = demand;
  if (plan.kind === 'scan' && order.length === 0 && !plan.mustUseIndex) {
    const rows = Math.max(1, optimizer.statistics.rowCount(plan.source.table));
    return { plan, rows, cost: rows * COST.scanRow };
  }
  const graph = new JoinGraph(plan, (condition) => optimizer.invariantParts(condition));
  const readers = graph.members.map((member) => new MemberReader(member, graph, optimizer, repeats));
  const tests = graph.costly.map((condition) => priceTest(condition, readers, repeats, optimizer));
  const parts = { readers, tests };
  const start = (share: number): Path => ({ members: 0n, inKeyOrder: 0n, rows: share, cost: 0 });

  let best = search([start(1)], parts, repeats);
  const { rows } = best;
  let isOrdered = false;
  // With a limit and nothing to sort, only this share of the first member is read, which can change the best plan.
  const share = Math.min(1, limit / Math.max(1, rows));
  if (order.length === 0 && share < 1 && readers.length > 1) best = search([start(share)], parts, repeats);
  // A recursion that is written first may count on the limit to end it, so it cannot be stored ahead of the others.
  const [first] = readers;
  if (order.length === 0 && limit < Infinity && first.member.plan.kind === 'recursive' && first.member.after === 0n)
    best = search([extend(start(share), first.step(0n), repeats)], parts, repeats);
  if (order.length > 0) {
    const steps = readers.filter(({ member }) => member.after === 0n).map((reader) => reader.orderedStep(order));
    const usable = steps.filter(({ direct }) => direct !== undefined && (readers.length === 1 || !direct.isSingle));
    const ordered =
      usable.length === 0
        ? undefined
        : search(
            usable.map((step) => extend(start(share), step, repeats)),
            parts,
            repeats,
          );
    const sorting = Math.max(rows, 2) * (limit < rows / 8 ? COST.topRow : COST.sortRow);
    if (ordered !== undefined && ordered.cost <= best.cost + sorting) [best, isOrdered] = [ordered, true];
  }

  const built = build(best, repeats, optimizer);
  const constant = graph.conditions
    .filter(({ needs }) => needs === 0n)
    .map(({ expr }) => optimizer.expr(expr, repeats));
  const guarded: Plan = { kind: 'join', type: 'cross', left: filter(ONE_ROW, constant), right: built, on: [] };
  const cost = readers.reduce((sum, reader) => sum + reader.ownCost, best.cost);
  return { plan: constant.length === 0 ? built : guarded, rows, cost, isOrdered };
}

function extendByTest(before: Path, test: CostlyTest): Path {
  const rows = Math.max(before.rows * test.share, Math.min(1, before.rows));
  const cost = before.cost + test.costOf(before.rows);
  return { members: before.members | test.bit, inKeyOrder: before.inKeyOrder, rows, cost, last: { test, before } };
}

function extend(before: Path, step: JoinStep, repeats: number): Path {
  const rows = before.rows * step.fanOut;
  const { leaders, member } = step.reader;
  const isLed = leaders !== 0n && (leaders & before.inKeyOrder) !== 0n;
  const price = step.reader.price(step, before.rows * repeats, isLed);
  const cost = before.cost + price.cost / repeats + rows * COST.joinRow;
  const isInKeyOrder = isLed || (before.rows <= 1 && step.direct?.isInKeyOrder === true);
  // An estimate of under one row is mostly wrong, and would make all that follows look free.
  return {
    members: before.members | member.bit,
    inKeyOrder: isInKeyOrder ? before.inKeyOrder | member.bit : before.inKeyOrder,
    rows: Math.max(rows, Math.min(1, before.rows)),
    cost,
    last: { step, price, before },
  };
}

/**
 * Adds one member at a time, and keeps the cheapest path to each set of members, for each order of their rows that
 * could help a later one. While there are few sets it keeps them all, which is exact; beyond that, only the most
 * promising. Of equal paths, the one in the order written wins.
 */
function search(starts: readonly Path[], { readers, tests }: Parts, repeats: number): Path {
  const count = readers.length + tests.length;
  const width = count <= 8 ? 140 : count <= 16 ? 16 : 3;
  const promise = (path: Path): number => path.cost + path.rows * COST.hashProbe;
  const leaders = readers.reduce((all, reader) => all | reader.leaders, 0n);
  const shift = BigInt(count);
  let paths = starts;
  for (let left = count - (starts[0].last === undefined ? 0 : 1); left > 0; left--) {
    const next = new Map<Members, Path>();
    const keep = (longer: Path): void => {
      const key = leaders === 0n ? longer.members : longer.members | ((longer.inKeyOrder & leaders) << shift);
      if (!(longer.cost >= (next.get(key)?.cost ?? Number.NaN) * 0.999)) next.set(key, longer);
    };
    for (const path of paths) {
      for (const reader of readers)
        if (isNext(reader.member, path)) keep(extend(path, reader.step(path.members), repeats));
      for (const test of tests) if (isNext(test, path)) keep(extendByTest(path, test));
    }
    paths = [...next.values()];
    if (paths.length === 0) throw new SheafError('the arguments of table functions depend on one another in a circle');
    if (paths.length > width) paths = paths.toSorted((a, b) => promise(a) - promise(b)).slice(0, width);
  }
  return paths.reduce((best, path) => (path.cost < best.cost ? path : best));
}

function isNext({ bit, after }: Member | CostlyCondition, { members }: Path): boolean {
  return (members & bit) === 0n && (after & members) === after;
}

function build({ last, rows }: Path, repeats: number, optimizer: Optimizer): Plan {
  if (last === undefined) return ONE_ROW;
  const { before } = last;
  if ('test' in last)
    return optimizer.expect(
      filter(build(before, repeats, optimizer), [last.test.planned(before.rows)]),
      rows * repeats,
    );
  const { step, price } = last;
  const { reader } = step;
  const right = reader.build(step, price, before.rows * repeats, before.last !== undefined);
  if (before.last === undefined) return right;
  const type = reader.member.on === undefined ? 'inner' : 'left';
  const join = optimizer.expect(
    { kind: 'join', type, left: build(before, repeats, optimizer), right, on: [] },
    rows * repeats,
  );
  return optimizer.expect(reader.filtered(join, step.afterwards, rows * repeats), rows * repeats);
}
