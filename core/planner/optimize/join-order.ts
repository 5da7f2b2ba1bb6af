import { SheafError } from '../../values/error.js';
import { filter, ONE_ROW, type Plan } from '../plan.js';
import { COST } from './costs.js';
import { JoinGraph, type Members } from './join-graph.js';
import { MemberReader, type Price, type Step } from './join-step.js';
import type { Choice, Demand, Optimizer } from './optimizer.js';

/** An order for some of the members, priced for one run of the join. */
interface Path {
  readonly members: Members;
  /** Those of them whose rows come in the order of their keys. */
  readonly inKeyOrder: Members;
  readonly rows: number;
  readonly cost: number;
  readonly last?: { readonly step: Step; readonly price: Price; readonly before: Path };
}

/** Chooses the order of a join and how each member is read. */
export function chooseJoin(plan: Plan, demand: Demand, optimizer: Optimizer): Choice {
  const { order = [], limit = Infinity, repeats } = demand;
  if (plan.kind === 'scan' && order.length === 0 && !plan.mustUseIndex) {
    return { plan, rows: Math.max(1, optimizer.statistics.rowCount(plan.source.table)) };
  }
  const graph = new JoinGraph(plan);
  const readers = graph.members.map((member) => new MemberReader(member, graph, optimizer, repeats));
  const start = (share: number): Path => ({ members: 0n, inKeyOrder: 0n, rows: share, cost: 0 });

  let best = search([start(1)], readers, repeats);
  const { rows } = best;
  let isOrdered = false;
  // With a limit and nothing to sort, only this share of the first member is read, which can change the best plan.
  const share = Math.min(1, limit / Math.max(1, rows));
  if (order.length === 0 && share < 1 && readers.length > 1) best = search([start(share)], readers, repeats);
  // A recursion that is written first may count on the limit to end it, so it cannot be stored ahead of the others.
  const [first] = readers;
  if (order.length === 0 && limit < Infinity && first.member.plan.kind === 'recursive' && first.member.after === 0n)
    best = search([extend(start(share), first.step(0n), repeats)], readers, repeats);
  if (order.length > 0) {
    const steps = readers.filter(({ member }) => member.after === 0n).map((reader) => reader.orderedStep(order));
    const usable = steps.filter(({ direct }) => direct !== undefined && (readers.length === 1 || !direct.isSingle));
    const ordered =
      usable.length === 0
        ? undefined
        : search(
            usable.map((step) => extend(start(share), step, repeats)),
            readers,
            repeats,
          );
    const sorting = Math.max(rows, 2) * (limit < rows / 8 ? COST.topRow : COST.sortRow);
    if (ordered !== undefined && ordered.cost <= best.cost + sorting) [best, isOrdered] = [ordered, true];
  }

  const built = build(best, repeats);
  const constant = graph.conditions
    .filter(({ needs }) => needs === 0n)
    .map(({ expr }) => optimizer.expr(expr, repeats));
  const guarded: Plan = { kind: 'join', type: 'cross', left: filter(ONE_ROW, constant), right: built, on: [] };
  return { plan: constant.length === 0 ? built : guarded, rows, isOrdered };
}

function extend(before: Path, step: Step, repeats: number): Path {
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
function search(starts: readonly Path[], readers: readonly MemberReader[], repeats: number): Path {
  const width = readers.length <= 8 ? 140 : readers.length <= 16 ? 16 : 3;
  const promise = (path: Path): number => path.cost + path.rows * COST.hashProbe;
  const leaders = readers.reduce((all, reader) => all | reader.leaders, 0n);
  const count = BigInt(readers.length);
  let paths = starts;
  for (let left = readers.length - (starts[0].last === undefined ? 0 : 1); left > 0; left--) {
    const next = new Map<Members, Path>();
    for (const path of paths) {
      for (const reader of readers) {
        const { bit, after } = reader.member;
        if ((path.members & bit) !== 0n || (after & path.members) !== after) continue;
        const longer = extend(path, reader.step(path.members), repeats);
        const key = leaders === 0n ? longer.members : longer.members | ((longer.inKeyOrder & leaders) << count);
        if (!(longer.cost >= (next.get(key)?.cost ?? Number.NaN) * 0.999)) next.set(key, longer);
      }
    }
    paths = [...next.values()];
    if (paths.length === 0) throw new SheafError('the arguments of table functions depend on one another in a circle');
    if (paths.length > width) paths = paths.toSorted((a, b) => promise(a) - promise(b)).slice(0, width);
  }
  return paths.reduce((best, path) => (path.cost < best.cost ? path : best));
}

function build({ last, rows }: Path, repeats: number): Plan {
  if (last === undefined) return ONE_ROW;
  const { step, price, before } = last;
  const { reader } = step;
  const right = reader.build(step, price, before.rows * repeats, before.last !== undefined);
  if (before.last === undefined) return right;
  const type = reader.member.on === undefined ? 'inner' : 'left';
  return reader.filtered(
    { kind: 'join', type, left: build(before, repeats), right, on: [] },
    step.afterwards,
    rows * repeats,
  );
}
