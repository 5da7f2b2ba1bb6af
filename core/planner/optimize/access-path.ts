import { SheafError } from '../../values/error.js';
import { type Expr, termsOf, type Variable } from '../expr.js';
import type { Scan, Seek, SortTerm } from '../plan.js';
import { constraintsOf } from './constraints.js';
import { COST, lookupCost, MIN_SCANNED_ROWS } from './costs.js';
import { type Match, matchTree } from './seek.js';
import { selectivity, sizeOfSet } from './selectivity.js';
import type { Statistics } from './statistics.js';

/** One way to get a table's rows, priced for one pass. */
export interface AccessPath {
  readonly seeks?: readonly Seek[];
  readonly cost: number;
  /** It gives one row at most. */
  readonly isSingle: boolean;
  readonly isOrdered: boolean;
}

/** A longer OR is left to a scan: each of its branches would be compiled twice. */
const MAX_BRANCHES = 64;

/** Missing an index for a narrow range costs far more than using one for a wide range, so an unknown bound counts as narrow. */
const UNKNOWN_BOUND = 0.1;

/** The ways to read one table of a join. */
export class AccessPaths {
  readonly #scan: Scan;
  readonly #statistics: Statistics;
  readonly #rows: number;
  /** What the statement reads of the table. Binding its indexes will ask for more. */
  readonly #read: readonly Variable[];

  constructor(scan: Scan, statistics: Statistics) {
    this.#scan = scan;
    this.#statistics = statistics;
    this.#rows = statistics.rowCount(scan.source.table);
    this.#read = scan.source.variables;
  }

  /** The cheapest path. With `order`, the cheapest that gives that order, if there is one. */
  best(conditions: readonly Expr[], order: readonly SortTerm[] = []): AccessPath | undefined {
    const paths = this.#matches(conditions, order).map((match) => this.#price(match));
    if (order.length === 0 && !paths.some((path) => path.isSingle)) {
      paths.push(...conditions.map((condition) => this.#union(condition)).filter((path) => path !== undefined));
      if (paths.length === 0) throw new SheafError('no query solution');
    }
    return cheapest(order.length === 0 ? paths : paths.filter((path) => path.isOrdered));
  }

  #matches(conditions: readonly Expr[], order: readonly SortTerm[]): Match[] {
    const scan = this.#scan;
    const constraints = constraintsOf(conditions, scan);
    const own =
      scan.mustUseIndex && scan.indexes().length > 0
        ? undefined
        : matchTree(scan, undefined, conditions, constraints, order);
    if (own !== undefined && isSingle(own)) return [own];
    const indexes = conditions.length > 0 || order.length > 0 || own === undefined ? scan.indexes() : [];
    const matches = indexes
      .map((index) => matchTree(scan, index, conditions, constraints, order))
      .filter((match) => match !== undefined);
    const single = matches.find(isSingle);
    if (single !== undefined) return [single];
    const isUseful = ({ used, isOrdered, seek }: Match): boolean =>
      used.length > 0 || isOrdered || seek.index?.where !== undefined;
    return own === undefined ? matches : [own, ...matches.filter(isUseful)];
  }

  #price(match: Match): AccessPath {
    const { seek, used, isUnique } = match;
    const lookup = lookupCost(this.#rows);
    const terms = [...seek.prefix, ...(seek.last === undefined ? [] : [seek.last])];
    const probes = terms.reduce((product, { kind, args }) => product * (kind === 'in' ? sizeOfSet(args[0]) : 1), 1);
    const isWhole = used.length === 0 && seek.index?.where === undefined;

    let found = isWhole ? Math.max(this.#rows, MIN_SCANNED_ROWS) : probes;
    if (!isWhole && !isUnique) {
      const conditions = new Set([...used.map(({ condition }) => condition), ...termsOf('and', seek.index?.where)]);
      const isGuess =
        seek.last !== undefined &&
        (seek.last.kind !== 'range' || seek.last.args.some(({ kind }) => kind !== 'constant'));
      found =
        this.#rows *
        selectivity([...conditions], this.#statistics) *
        (isGuess && seek.last.kind !== 'numeric' ? UNKNOWN_BOUND : 1);
    }
    const isCovered = (variable: Variable): boolean =>
      (variable.origin?.slot ?? 0) < this.#scan.source.table.key.length ||
      seek.index?.terms.some((term, position) => term === variable && !seek.index?.index.terms[position].isEach) ===
        true;
    // Rows that an equality finds come in the order of the table, where each is near the last.
    const fetch =
      seek.index === undefined || this.#read.every(isCovered)
        ? 0
        : seek.prefix.length >= seek.index.terms.length
          ? lookup / 2
          : lookup;
    const descent = isWhole ? 0 : seek.index === undefined && isUnique ? lookup : 2 * lookup;
    return {
      seeks: isWhole && seek.index === undefined && !seek.isReversed ? undefined : [seek],
      // Among equals, the seek that uses more of the conditions wins.
      cost: probes * descent + found * (COST.scanRow + fetch) - used.length,
      isSingle: isSingle(match),
      isOrdered: match.isOrdered || isSingle(match),
    };
  }

  /** An OR whose every branch has a seek of its own. */
  #union(condition: Expr): AccessPath | undefined {
    if (condition.kind !== 'or' || condition.args.length > MAX_BRANCHES) return undefined;
    const seeks: Seek[] = [];
    let cost = 0;
    for (const branch of condition.args) {
      const narrowed = this.#matches(termsOf('and', branch), []).filter((match) => match.used.length > 0);
      const path = cheapest(narrowed.map((match) => this.#price(match)));
      if (path?.seeks === undefined) return undefined;
      seeks.push(...path.seeks);
      cost += 1.5 * path.cost;
    }
    return { seeks, cost, isSingle: false, isOrdered: false };
  }
}

function isSingle({ isUnique, seek }: Match): boolean {
  return isUnique && seek.prefix.every(({ kind }) => kind !== 'in');
}

function cheapest(paths: readonly AccessPath[]): AccessPath | undefined {
  return paths.reduce<AccessPath | undefined>(
    (best, path) => (best === undefined || path.cost < best.cost ? path : best),
    undefined,
  );
}
