import { defines, freeVariables, hasSubquery, isVolatile, variablesOf } from '../analysis.js';
import type { Expr } from '../expr.js';
import { filter, type Hash, type Plan, type SortTerm } from '../plan.js';
import { mapPlan, unchanged } from '../traversal.js';
import { type AccessPath, AccessPaths } from './access-path.js';
import { constraintsOf } from './constraints.js';
import { CACHED_ROWS, COST, missCost, shareOfWaits } from './costs.js';
import type { Condition, JoinGraph, Member, Members } from './join-graph.js';
import type { Optimizer } from './optimizer.js';
import { partition } from './pushdown.js';
import { originOf, selectivity } from './selectivity.js';

/** How one member is read once certain others have been, whatever their order. */
export interface Step {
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
}

/** The conditions `stored = probe` that a hash table over `plan` can answer. */
export function hashKeys(conditions: readonly Expr[], plan: Plan): Hash['keys'] {
  return constraintsOf(conditions, plan).flatMap(({ subject, operator, args, collation, isOnElement }) =>
    operator === '=' && collation !== undefined && !isOnElement && isLocal(subject, plan)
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
  readonly #steps = new Map<Members, Step>();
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

  step(before: Members): Step {
    const key = before & this.neighbours;
    const step = this.#steps.get(key) ?? this.#price(key, []);
    this.#steps.set(key, step);
    return step;
  }

  /** The step that reads it first and in this order. Its `direct` is absent if no index gives that. */
  orderedStep(order: readonly SortTerm[]): Step {
    return { ...this.#price(0n, order), hashed: undefined };
  }

  #price(before: Members, order: readonly SortTerm[]): Step {
    const { bit, on, plan } = this.member;
    const { statistics, changing } = this.#optimizer;
    const ready = this.#conditions.filter(({ needs }) => (needs & ~(before | bit)) === 0n).map(({ expr }) => expr);
    const [conditions, afterwards] = on === undefined ? [ready, []] : [on, ready];
    const whole: AccessPath = {
      cost: this.#rows * COST.scanRow,
      waits: 0,
      isInKeyOrder: false,
      isSingle: false,
      isOrdered: false,
    };
    const direct =
      this.#paths === undefined ? (order.length === 0 ? whole : undefined) : this.#paths.best(conditions, order);
    const matches = direct?.isSingle && before === 0n ? 1 : this.#rows * selectivity(conditions, statistics);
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
  price({ direct, hashed }: Step, entries: number, isLed: boolean): Price {
    const spared = isLed ? 1 - shareOfWaits(entries, this.#rows) : 0;
    const again = direct === undefined ? Infinity : entries * (direct.cost - spared * direct.waits);
    if (hashed === undefined || entries <= 1) return { cost: again, isHashed: false };
    const building = hashed.path.cost + hashed.rows * (COST.hashBuildRow + missCost(hashed.rows));
    const once = building + entries * (hashed.probeCost - spared * hashed.waits);
    // Only a table may be read again: a subquery is never run twice.
    return once < again || this.#paths === undefined
      ? { cost: once, isHashed: true }
      : { cost: again, isHashed: false };
  }

  /** The plan that gives the member's matching rows. `isInner` says that it is entered again for each row of another. */
  build(step: Step, price: Price, entries: number, isInner: boolean): Plan {
    const read = (path: AccessPath | undefined, conditions: readonly Expr[], times: number): Plan => {
      const plan = this.#plan.kind === 'scan' ? { ...this.#plan, seeks: path?.seeks } : this.#plan;
      const source =
        plan.kind === 'scan' ? mapPlan(plan, unchanged, (expr) => this.#optimizer.expr(expr, times)) : plan;
      return this.filtered(source, conditions, times * (path?.seeks ? Math.max(1, step.fanOut) : this.#rows));
    };
    const isHashed = price.isHashed || (isInner && this.#paths === undefined);
    if (step.hashed === undefined || !isHashed) return read(step.direct, step.conditions, entries);

    const [local, joining] = partition(step.conditions, (condition) => isLocal(condition, this.member.plan));
    const hash: Hash = {
      kind: 'hash',
      input: read(step.hashed.path, local, 1),
      keys: hashKeys(joining, this.member.plan),
    };
    return this.filtered(
      mapPlan(hash, unchanged, (expr) => this.#optimizer.expr(expr, entries)),
      joining,
      entries * Math.max(1, step.fanOut),
    );
  }

  /** Conditions keep their order, so that one can guard another, except that subqueries go last. */
  filtered(input: Plan, conditions: readonly Expr[], rows: number): Plan {
    const [slow, quick] = partition(conditions, hasSubquery);
    const reaching = slow.length === 0 ? rows : rows * Math.max(0.1, selectivity(quick, this.#optimizer.statistics));
    return filter(input, [...quick, ...slow.map((condition) => this.#optimizer.expr(condition, reaching))]);
  }
}
