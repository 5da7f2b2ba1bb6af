import { isArray } from '../../values/value.js';
import { argsOf, type Expr } from '../expr.js';
import type { Origin, TableSource } from '../table-source.js';
import { onElements } from './constraints.js';
import type { SampleTest } from './sample-test.js';
import type { Statistics } from './statistics.js';

// Guesses, for what no sample can show.
const UNKNOWN_DISTINCT = 100;
const UNKNOWN_SET_SIZE = 25;
const RANGE = 0.15;
const OTHER = 0.25;
const EXISTS = 0.5;

const FEW_ROWS = 4;

/** The share of rows for which all the conditions hold. */
export function selectivity(conditions: readonly Expr[], statistics: Statistics): number {
  let share = 1;
  // The conditions on one table are tried together on its sample, since they are seldom independent.
  let sampled: Map<TableSource, { readonly tests: SampleTest[]; independent: number }> | undefined;
  for (const condition of conditions) {
    const test = isOnUniqueValue(condition, statistics) ? undefined : statistics.testOf(condition);
    if (test === undefined) {
      share *= guess(condition, statistics);
      continue;
    }
    sampled ??= new Map();
    const group = sampled.get(test.source) ?? { tests: [], independent: 1 };
    const own = countPassing([test.passes]);
    group.tests.push(test);
    group.independent *=
      own > 1 ? own / test.passes.length : Math.min(guess(condition, statistics), 1 / test.passes.length);
    sampled.set(test.source, group);
  }
  for (const { tests, independent } of sampled?.values() ?? []) {
    const count = countPassing(tests.map(({ passes }) => passes));
    const size = tests[0].passes.length;
    // A few rows of a sample are mostly chance.
    share *= count >= FEW_ROWS ? count / size : Math.min(independent, (count + 1) / size);
    guardCount(tests, count, statistics);
  }
  return share;
}

/** Whether it is an equality or a list on a column whose values all differ, of which a sample can tell nothing new. */
function isOnUniqueValue(condition: Expr, statistics: Statistics): boolean {
  if (condition.kind !== 'in' && (condition.kind !== 'compare' || condition.operator !== '=')) return false;
  return condition.args.some(
    (arg) => arg.kind === 'variable' && arg.origin !== undefined && statistics.isUnique(arg.origin),
  );
}

function countPassing(tests: readonly Uint8Array[]): number {
  let count = 0;
  for (let row = 0; row < tests[0].length; row++) {
    let passes = 1;
    for (let i = 0; i < tests.length; i++) passes &= tests[i][row] ?? 0;
    count += passes;
  }
  return count;
}

/** The plan of a template serves other values only if about as many rows of the sample match them. */
function guardCount(tests: readonly SampleTest[], count: number, statistics: Statistics): void {
  if (!tests.some(({ usesLiterals }) => usesLiterals)) return;
  statistics.guard(tests, (literals) => {
    const now = countPassing(tests.map((test) => (test.usesLiterals ? test.retry(literals) : test.passes)));
    return now <= 3 * count + 3 && count <= 3 * now + 3;
  });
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
    case 'or': {
      const whole = condition.args.reduce((sum, arg) => sum + selectivity([arg], statistics), 0);
      return Math.min(1, whole / selectivity(condition.implies ?? [], statistics));
    }
    case 'any': {
      const test = onElements(condition, () => false).find(({ operator }) => operator === '=' || operator === 'in');
      const origin = test && originOf(test.subject);
      if (origin === undefined || test === undefined) return OTHER;
      const wanted = test.operator === 'in' ? sizeOfSet(test.args[0]) : 1;
      return Math.min(1, (2 * wanted) / statistics.sample(origin, true).distinct);
    }
    case 'subquery':
      return EXISTS;
    default:
      if (condition.kind === 'call' && condition.operator.role === 'check') return 1;
      if (condition.kind !== 'call' || condition.operator.name !== 'NOT') return OTHER;
      return Math.max(0.1, 1 - guess(condition.args[0], statistics));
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
  if (set.kind === 'subquery' && set.expectedRows !== undefined) return set.expectedRows;
  return set.kind === 'call' && set.args.length === 1 ? sizeOfSet(argsOf(set)[0]) : UNKNOWN_SET_SIZE;
}
