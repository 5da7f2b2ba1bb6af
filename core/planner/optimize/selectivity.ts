import { COMPARISONS, MIRRORED } from '../../values/comparison.js';
import { isArray } from '../../values/value.js';
import { argsOf, type Compare, type Expr } from '../expr.js';
import type { Origin, TableSource } from '../table-source.js';
import type { Statistics } from './statistics.js';

// Guesses, for what no sample can show.
const UNKNOWN_DISTINCT = 100;
const UNKNOWN_SET_SIZE = 25;
const RANGE = 0.15;
const OTHER = 0.25;

/** The share of rows for which all the conditions hold. */
export function selectivity(conditions: readonly Expr[], statistics: Statistics): number {
  let share = 1;
  // Comparisons with constants are tried together on the sample, since two ends of a range are far from independent.
  const sampled = new Map<TableSource, { matches: boolean[]; independent: number }>();
  for (const condition of conditions) {
    const tried = condition.kind === 'compare' ? tryOnSample(condition, statistics) : undefined;
    if (tried === undefined) {
      share *= guess(condition, statistics);
      continue;
    }
    const before = sampled.get(tried.source);
    sampled.set(tried.source, {
      matches: tried.matches.map((isMatch, row) => isMatch && before?.matches[row] !== false),
      independent: (before?.independent ?? 1) * guess(condition, statistics),
    });
  }
  for (const { matches, independent } of sampled.values()) {
    const count = matches.filter(Boolean).length;
    share *= count > 1 ? count / matches.length : Math.min(independent, 1 / matches.length);
  }
  return share;
}

function tryOnSample(
  { operator, args, collation }: Compare,
  statistics: Statistics,
): { source: TableSource; matches: boolean[] } | undefined {
  const [column, value] = args[0].kind === 'constant' ? args.toReversed() : args;
  const origin = column.kind === 'variable' ? column.origin : undefined;
  if (origin === undefined || value.kind !== 'constant') return undefined;
  if (operator === '=' && statistics.distinct(origin) >= statistics.rowCount(origin.source.table)) return undefined;
  const test = COMPARISONS[column === args[0] ? operator : MIRRORED[operator]];
  const matches = statistics.sample(origin).values.map((cell) => test(cell, value.value, collation) === true);
  return matches.length === 0 ? undefined : { source: origin.source, matches };
}

function guess(condition: Expr, statistics: Statistics): number {
  switch (condition.kind) {
    case 'compare': {
      if (condition.operator === '<>' || condition.operator === 'is not') return 0.9;
      if (condition.operator !== '=' && condition.operator !== 'is') return RANGE;
      const known = originsOf(condition.args).map((origin) => statistics.distinct(origin));
      return 1 / (known.length === 0 ? UNKNOWN_DISTINCT : Math.max(...known));
    }
    case 'in': {
      const [value, set] = condition.args;
      const array = originOf(set);
      if (array !== undefined) return Math.min(1, 2 / statistics.sample(array, true).distinct);
      return Math.min(1, sizeOfSet(set) / distinctValues(value, statistics));
    }
    case 'and':
      return selectivity(condition.args, statistics);
    case 'or':
      return Math.min(
        1,
        condition.args.reduce((sum, arg) => sum + selectivity([arg], statistics), 0),
      );
    default:
      if (condition.kind === 'call' && condition.operator.role === 'check') return 1;
      return condition.kind === 'call' && condition.operator.name === 'NOT' ? 1 - OTHER : OTHER;
  }
}

/** The column that an expression is, or is a function of. */
export function originOf(expr: Expr): Origin | undefined {
  if (expr.kind === 'variable') return expr.origin;
  const origins = expr.kind === 'call' ? originsOf(expr.args) : [];
  return origins.length === 1 ? origins[0] : undefined;
}

function originsOf(exprs: readonly Expr[]): Origin[] {
  return exprs.map(originOf).filter((origin) => origin !== undefined);
}

export function distinctValues(expr: Expr, statistics: Statistics): number {
  const origin = originOf(expr);
  return origin === undefined ? UNKNOWN_DISTINCT : statistics.distinct(origin);
}

export function sizeOfSet(set: Expr): number {
  if (set.kind === 'list') return set.items.length;
  if (set.kind === 'constant' && isArray(set.value)) return set.value.length;
  return set.kind === 'call' && set.args.length === 1 ? sizeOfSet(argsOf(set)[0]) : UNKNOWN_SET_SIZE;
}
