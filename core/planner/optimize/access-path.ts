import { BINARY } from '../../values/collation.js';
import { SheafError } from '../../values/error.js';
import { compare, constant, type Expr, NULL, termsOf, type Variable } from '../expr.js';
import type { Scan, Seek, SortTerm } from '../plan.js';
import { constraintsOf } from './constraints.js';
import { CACHED_ROWS, COST, lookupCost, MIN_SCANNED_ROWS, shareOfWaits } from './costs.js';
import { type Match, matchTree } from './seek.js';
import { selectivity, sizeOfSet } from './selectivity.js';
import type { Statistics } from './statistics.js';

/** One way to get a table's rows, priced for one pass. */
export interface AccessPath {
  readonly seeks?: readonly Seek[];
  readonly cost: number;
  /** The part of the cost that goes if each pass starts near where the last one ended. */
  readonly waits: number;
  /** How many rows it finds, and in how many of the table's leaves it reads them. */
  readonly found: number;
  readonly leaves: number;
  /** Whether its rows come nearly as they lie in the table. */
  readonly isInKeyOrder: boolean;
  /** It gives one row at most. */
  readonly isSingle: boolean;
  readonly isOrdered: boolean;
}

/** A longer OR is left to a scan: each of its branches would be compiled twice. */
const MAX_BRANCHES = 64;

/** Missing an index for a narrow range costs far more than using one for a wide range, so an unknown bound counts as narrow. */
const UNKNOWN_BOUND = 0.03;

/** The ways to read one table of a join. */
export class AccessPaths {
  readonly #scan: Scan;
  readonly #statistics: Statistics;
  readonly #rows: number;
  readonly leaves: { readonly count: number; readonly cost: number };
  /** What the statement reads of the table. Binding its indexes will ask for more. */
  readonly #read: readonly Variable[];

  constructor(scan: Scan, statistics: Statistics) {
    this.#scan = scan;
    this.#statistics = statistics;
    this.#rows = statistics.rowCount(scan.source.table);
    this.leaves = statistics.leavesOf(scan.source.table);
    this.#read = scan.source.variables;
  }

  /** The cheapest path. With `order`, the cheapest that gives that order, if there is one. */
  best(conditions: readonly Expr[], order: readonly SortTerm[] = []): AccessPath | undefined {
    const paths = this.#matches(conditions, order).map((match) => this.#price(match));
    if (order.length === 0 && !paths.some((path) => path.isSingle)) {
      paths.push(
        ...conditions
          .map((condition) => this.#union(jsonPathBranches(condition) ?? condition))
          .filter((path) => path !== undefined),
      );
      if (paths.length === 0) throw new SheafError('no query solution');
    }
    return this.#cheapest(order.length === 0 ? paths : paths.filter((path) => path.isOrdered));
  }

  /** What it costs to come to the leaves of so many passes. No leaf is paid for twice. */
  leafCost(path: AccessPath, passes: number): number {
    return Math.min(path.leaves * passes, this.leaves.count) * this.leaves.cost;
  }

  #cheapest(paths: readonly AccessPath[]): AccessPath | undefined {
    const total = (path: AccessPath): number => path.cost + this.leafCost(path, 1);
    return paths.reduce<AccessPath | undefined>(
      (best, path) => (best === undefined || total(path) < total(best) ? path : best),
      undefined,
    );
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
        (seek.last.kind !== 'range' || !seek.last.args.every((arg) => this.#statistics.knows(arg)));
      found =
        this.#rows *
        selectivity([...conditions], this.#statistics) *
        (isGuess && seek.last.kind !== 'numeric' ? UNKNOWN_BOUND : 1);
    }
    const isCovered = (variable: Variable): boolean =>
      (variable.origin?.slot ?? 0) < this.#scan.source.table.key.length ||
      seek.index?.terms.some((term, position) => term === variable && !seek.index?.index.terms[position].isEach) ===
        true;
    const isLarge = this.#rows > CACHED_ROWS;
    const leading = seek.index?.terms[0];
    const isClustered =
      leading === undefined ||
      (isLarge &&
        leading.kind === 'variable' &&
        leading.origin !== undefined &&
        this.#statistics.followsKey(leading.origin));
    // Rows that an equality finds come in the order of the table, where each is near the last.
    const isInKeyOrder = isClustered || seek.prefix.length >= (seek.index?.terms.length ?? 0);
    const needsRows = seek.index !== undefined && !this.#read.every(isCovered);
    const near = isClustered
      ? COST.nearLookup
      : Math.min(lookup / 2, COST.nearLookup + lookup * shareOfWaits(found, this.#rows));
    const fetch = !needsRows ? 0 : isInKeyOrder ? near : lookup;
    const lookups = isWhole ? 0 : (seek.index === undefined && isUnique ? 1 : 2) + (needsRows && isClustered ? 1 : 0);
    return {
      seeks: isWhole && seek.index === undefined && !seek.isReversed ? undefined : [seek],
      // Among equals, the seek that uses more of the conditions wins.
      cost: probes * lookups * lookup + (probes - 1) * COST.listValue + found * (COST.scanRow + fetch) - used.length,
      waits: isLarge ? probes * lookups * (lookup - COST.nearLookup * lookups) : 0,
      found,
      leaves:
        seek.index !== undefined && !needsRows
          ? 0
          : isClustered
            ? probes + (this.leaves.count * found) / Math.max(1, this.#rows)
            : found,
      isInKeyOrder,
      isSingle: isSingle(match),
      isOrdered: match.isOrdered || isSingle(match),
    };
  }

  /** An OR whose every branch has a seek of its own. */
  #union(condition: Expr): AccessPath | undefined {
    if (condition.kind !== 'or' || condition.args.length > MAX_BRANCHES) return undefined;
    const seeks: Seek[] = [];
    let cost = 0;
    let found = 0;
    for (const branch of condition.args) {
      const narrowed = this.#matches(termsOf('and', branch), []).filter((match) => match.used.length > 0);
      const path = this.#cheapest(narrowed.map((match) => this.#price(match)));
      if (path?.seeks === undefined) return undefined;
      seeks.push(...path.seeks);
      cost += 1.5 * path.cost;
      found += path.found;
    }
    return { seeks, cost, found, leaves: found, waits: 0, isInKeyOrder: false, isSingle: false, isOrdered: false };
  }
}

function isSingle({ isUnique, seek }: Match): boolean {
  return isUnique && seek.prefix.every(({ kind }) => kind !== 'in');
}

/**
 * `json_extract(column, '$.a') = x` holds only where the path `column.a` equals `x`, or is something that JSON reads otherwise.
 * That is a blob, an array or a document, which sort last. Or it is NULL, because the column holds JSON as text.
 */
function jsonPathBranches(condition: Expr): Expr | undefined {
  if (condition.kind !== 'in' && (condition.kind !== 'compare' || condition.operator !== '=')) return undefined;
  const [subject, other] = condition.args;
  const path = subject.kind === 'call' ? subject.operator.jsonAt : undefined;
  if (path === undefined || condition.collation !== BINARY) return undefined;
  const others = [compare('is', path, NULL, BINARY), compare('>=', path, constant(new Uint8Array()), BINARY)];
  return { kind: 'or', args: [{ ...condition, args: [path, other] }, ...others] };
}
