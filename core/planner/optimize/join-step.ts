import { defines, freeVariables, hasSubquery, isVolatile, variablesOf } from '../analysis.js';
import type { Expr } from '../expr.js';
import { filter, type Hash, type Plan, type SortTerm } from '../plan.js';
import { mapPlan, unchanged } from '../traversal.js';
import { type AccessPath, AccessPaths } from './access-path.js';
import { constraintsOf } from './constraints.js';
import { CACHED_ROWS, COST, missCost, shareOfWaits } from './costs.js';
import { withoutRepeats } from './equivalence.js';
import type { Condition, JoinGraph, Member, Members } from './join-graph.js';
import type { Optimizer } from './optimizer.js';
import { partition } from './pushdown.js';
import { originOf, selectivity } from './selectivity.js';

/** How one member is read once certain others have been, whatever their order. */
export interface JoinStep {
  readonly reader: MemberReader;
  /** What picks the member's rows, and, after an outer join, what is tested next. */
  readonly conditions: readonly Expr[];
  readonly afterwards: readonly Expr[];
  /** Rows out for each row in. */
  readonly fanOut: number;
  /** Reading it afresh for each row. */
  readonly direct?: AccessPath;
  /** Reading it once, into a hash table. */
  readonly hashed?: {
    readonly path: AccessPath;
    readonly rows: number;
    readonly probeCost: number;
    readonly waits: number;
  };
}

/** What a step costs for so many rows that enter it. */
export interface Price {
  readonly cost: number;
  readonly isHashed: boolean;
  /** For a hash table that an index could stand in for: after how many of its rows and probes the table has been paid for in part. */
  readonly budget?: number;
}

/**
 * The number of probes is only an estimate. So a join that would read this many rows into a hash table first uses an index, if
 * there is one, until that has cost this share of building the table.
 */
const MIN_ADAPTIVE_ROWS = 4096;
const ADAPTIVE_SHARE = 0.1;

/** The conditions `stored = probe` that a hash table over `plan` can answer. */
export function hashKeys(conditions: readonly Expr[], plan: Plan): Hash['keys'] {
  return constraintsOf(conditions, plan).flatMap(({ subject, operator, args, collation, element }) =>
    operator === '=' && collation !== undefined && element === undefined && isLocal(subject, plan)
      ? [{ stored: subject, probe: args[0], collation }]
      : [],
  );
}

function isLocal(expr: Expr, plan: Plan): boolean {
  return !isVolatile(expr) && [...variablesOf([expr])].every((variable) => defines(plan, variable));
}

/** Prices and builds the ways to read one member of a join. */
export class MemberReader {
  readonly #optimizer: Optimizer;
  readonly #conditions: readonly Condition[];
  /** The members whose presence can change how this one is read. */
  readonly neighbours: Members;
  /** The members that, when read in the order of their keys, lead to this one's rows in the order of its own. */
  readonly leaders: Members;
  /** For a subquery or a function, what running it costs. That is the same wherever it stands in the order. */
  readonly ownCost: number = 0;
  readonly #steps = new Map<Members, JoinStep>();
  readonly #paths: AccessPaths | undefined;
  readonly #plan: Plan;
  readonly #rows: number;

  constructor(
    readonly member: Member,
    graph: JoinGraph,
    optimizer: Optimizer,
    repeats: number,
  ) {
    const { plan, bit } = member;
    this.#optimizer = optimizer;
    this.#conditions = graph.conditions.filter(({ needs }) => needs & bit);
    this.neighbours = this.#conditions.reduce((all, { needs }) => all | needs, member.after);
    if (plan.kind === 'scan') {
      this.#paths = new AccessPaths(plan, optimizer.statistics);
      [this.#plan, this.#rows] = [plan, Math.max(1, optimizer.statistics.rowCount(plan.source.table))];
    } else {
      const chosen = optimizer.choose(plan, { repeats: freeVariables(plan).size > 0 ? repeats : 1 });
      [this.#plan, this.#rows] = [chosen.plan, chosen.rows];
      this.ownCost = chosen.cost;
    }
    this.leaders = plan.kind === 'scan' && this.#rows > CACHED_ROWS ? this.#findLeaders(graph) : 0n;
  }

  #findLeaders(graph: JoinGraph): Members {
    const { plan, on = this.#conditions.map(({ expr }) => expr) } = this.member;
    const followsKey = (expr: Expr): boolean => {
      const origin = originOf(expr);
      return origin !== undefined && this.#optimizer.statistics.followsKey(origin);
    };
    const keys = hashKeys(on, plan).filter(({ stored, probe }) => followsKey(probe) && followsKey(stored));
    return graph.membersDefining(variablesOf(keys.map(({ probe }) => probe)));
  }

  step(before: Members): JoinStep {
    const key = before & this.neighbours;
    const step = this.#steps.get(key) ?? this.#price(key, []);
    this.#steps.set(key, step);
    return step;
  }

  /** The step that reads it first and in this order. Its `direct` is absent if no index gives that. */
  orderedStep(order: readonly SortTerm[]): JoinStep {
    return { ...this.#price(0n, order), hashed: undefined };
  }

  #price(before: Members, order: readonly SortTerm[]): JoinStep {
    const { bit, on, plan } = this.member;
    const { statistics, changing } = this.#optimizer;
    const { tested, counted } = withoutRepeats(
      this.#conditions.filter(({ needs }) => (needs & ~(before | bit)) === 0n),
    );
    const [conditions, afterwards] = on === undefined ? [tested, []] : [on, tested];
    const whole: AccessPath = {
      cost: this.#rows * COST.scanRow,
      waits: 0,
      found: this.#rows,
      leaves: 0,
      isInKeyOrder: false,
      isSingle: false,
      isOrdered: false,
    };
    const direct =
      this.#paths === undefined ? (order.length === 0 ? whole : undefined) : this.#paths.best(conditions, order);
    const matches = direct?.isSingle && before === 0n ? 1 : this.#rows * selectivity(on ?? counted, statistics);
    const fanOut = (on === undefined ? matches : Math.max(1, matches)) * selectivity(afterwards, statistics);
    const step = { reader: this, conditions, afterwards, fanOut, direct };

    const isCheap = plan.kind === 'function' || (plan.kind === 'values' && plan.rows.length === 1);
    const [local, joining] = partition(conditions, (condition) => isLocal(condition, plan));
    if (
      isCheap ||
      (plan.kind === 'scan' &&
        (joining.length + Number(before) === 0 || plan.mustUseIndex || plan.source.table === changing))
    )
      return step;
    const rows = this.#rows * selectivity(local, statistics);
    const isKeyed = hashKeys(joining, plan).length > 0;
    const waits = isKeyed ? missCost(rows) * (2 + matches) : 0;
    const probeCost = COST.hashProbe + COST.scanRow * (isKeyed ? matches : rows) + waits;
    return { ...step, hashed: { path: this.#paths?.best(local) ?? whole, rows, probeCost, waits } };
  }

  /** `isLed` says that the entries come in the order of the member's own rows. */
  price({ direct, hashed, conditions }: JoinStep, entries: number, isLed: boolean): Price {
    const spared = isLed ? 1 - shareOfWaits(entries, this.#rows) : 0;
    const tested = Math.min(2, conditions.length) * COST.condition;
    const reading = (path: AccessPath, passes: number): number =>
      passes * (path.cost - spared * path.waits + path.found * tested) + (this.#paths?.leafCost(path, passes) ?? 0);
    const again = direct === undefined ? Infinity : reading(direct, entries);
    if (hashed === undefined || entries <= 1) return { cost: again, isHashed: false };
    const building = reading(hashed.path, 1) + hashed.rows * (COST.hashBuildRow + missCost(hashed.rows));
    const once = building + entries * (hashed.probeCost - spared * hashed.waits);
    // Only a table may be read again: a subquery is never run twice.
    if (once >= again && this.#paths !== undefined) return { cost: again, isHashed: false };
    const canSeek =
      direct?.seeks !== undefined && direct.found < hashed.rows / 16 && hashed.path.found >= MIN_ADAPTIVE_ROWS;
    const budget = canSeek ? ((building * ADAPTIVE_SHARE) / direct.cost) * (1 + direct.found) : undefined;
    return { cost: once, isHashed: true, budget };
  }

  /** The plan that gives the member's matching rows. `isInner` says that it is entered again for each row of another. */
  build(step: JoinStep, price: Price, entries: number, isInner: boolean): Plan {
    const { statistics } = this.#optimizer;
    const read = (path: AccessPath | undefined, conditions: readonly Expr[], times: number): Plan => {
      const plan =
        this.#plan.kind === 'scan'
          ? { ...this.#plan, seeks: path?.seeks, filtersLeaves: walksManyLeaves(path) }
          : this.#plan;
      const source =
        plan.kind === 'scan' ? mapPlan(plan, unchanged, (expr) => this.#optimizer.expr(expr, times)) : plan;
      const found = path?.seeks === undefined ? this.#rows : path.found;
      const filtered = this.filtered(source, conditions, times * (path?.seeks ? Math.max(1, step.fanOut) : this.#rows));
      if (plan.kind === 'scan') this.#optimizer.expect(source, times * found);
      return this.#optimizer.expect(
        filtered,
        times * Math.min(found, this.#rows * selectivity(conditions, statistics)),
      );
    };
    const isHashed = price.isHashed || (isInner && this.#paths === undefined);
    if (step.hashed === undefined || !isHashed) return read(step.direct, step.conditions, entries);

    const [local, joining] = partition(step.conditions, (condition) => isLocal(condition, this.member.plan));
    const keys = hashKeys(joining, this.member.plan);
    // The index's plan tests only what the hash table would have: the filter above tests the rest.
    const keyed = joining.filter((condition) => hashKeys([condition], this.member.plan).length > 0);
    const { budget } = price;
    const indexed =
      budget === undefined || keys.length === 0
        ? undefined
        : { plan: read(step.direct, [...local, ...keyed], 0), budget };
    const hash: Hash = { kind: 'hash', input: read(step.hashed.path, local, 1), keys, indexed };
    const probed = mapPlan(hash, unchanged, (expr) => this.#optimizer.expr(expr, entries));
    this.#optimizer.expect(probed, entries * step.hashed.rows * selectivity(keyed, statistics));
    return this.#optimizer.expect(
      this.filtered(probed, joining, entries * Math.max(1, step.fanOut)),
      entries * step.fanOut,
    );
  }

  /** Conditions keep their order, so that one can guard another, except that subqueries go last. */
  filtered(input: Plan, conditions: readonly Expr[], rows: number): Plan {
    const [slow, quick] = partition(conditions, hasSubquery);
    const reaching = slow.length === 0 ? rows : rows * Math.max(0.1, selectivity(quick, this.#optimizer.statistics));
    return filter(input, [...quick, ...slow.map((condition) => this.#optimizer.expr(condition, reaching))]);
  }
}

/** Below this, testing row by row costs less than the larger code. */
const MIN_FILTERED_ROWS = 1000;

function walksManyLeaves(path: AccessPath | undefined): boolean {
  const [seek, another] = path?.seeks ?? [];
  const isOwnOrder = seek === undefined || (another === undefined && seek.index === undefined && !seek.isReversed);
  return path !== undefined && isOwnOrder && !path.isSingle && path.found > MIN_FILTERED_ROWS;
}
