import { COMPARISONS, MIRRORED } from '../../values/comparison.js';
import type { Value } from '../../values/value.js';
import { isArray } from '../../values/value.js';
import type { Constant, Parameter } from '../expr.js';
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
  const sampled = new Map<TableSource, SampleTest[]>();
  for (const condition of conditions) {
    const test = condition.kind === 'compare' ? sampleTest(condition, statistics) : undefined;
    if (test === undefined) share *= guess(condition, statistics);
    else sampled.set(test.source, [...(sampled.get(test.source) ?? []), test]);
  }
  for (const tests of sampled.values()) {
    const count = countMatches(tests, statistics.literals ?? []);
    const size = tests[0].cells.length;
    const independent = tests.reduce((product, { condition }) => product * guess(condition, statistics), 1);
    share *= count > 1 ? count / size : Math.min(independent, 1 / size);
    guardCount(tests, count, statistics);
  }
  return share;
}

/** A comparison of a column with a known value, and the column's sample. */
interface SampleTest {
  readonly condition: Compare;
  readonly source: TableSource;
  readonly cells: readonly Value[];
  readonly operator: Compare['operator'];
  readonly operand: Constant | Parameter;
}

function sampleTest(condition: Compare, statistics: Statistics): SampleTest | undefined {
  const { args } = condition;
  const [column, operand] = statistics.knows(args[0]) ? args.toReversed() : args;
  const origin = column.kind === 'variable' ? column.origin : undefined;
  if (origin === undefined || !statistics.knows(operand)) return undefined;
  const operator = column === args[0] ? condition.operator : MIRRORED[condition.operator];
  if (operator === '=' && statistics.distinct(origin) >= statistics.rowCount(origin.source.table)) return undefined;
  const cells = statistics.sample(origin).values;
  return cells.length === 0 ? undefined : { condition, source: origin.source, cells, operator, operand };
}

/** How many rows of the sample pass all the tests. */
function countMatches(tests: readonly SampleTest[], literals: readonly Value[]): number {
  const failed = new Uint8Array(tests[0].cells.length);
  let count = failed.length;
  for (const { condition, cells, operator, operand } of tests) {
    const holds = COMPARISONS[operator];
    const value = operand.kind === 'constant' ? operand.value : literals[operand.index];
    for (let row = 0; row < failed.length; row++) {
      if (failed[row] === 1 || holds(cells[row], value, condition.collation) === true) continue;
      failed[row] = 1;
      count--;
    }
  }
  return count;
}

/** The plan of a template serves other values only if about as many rows of the sample match them. */
function guardCount(tests: readonly SampleTest[], count: number, { guards }: Statistics): void {
  const parameters = tests.flatMap(({ operand }) => (operand.kind === 'parameter' ? [operand.index] : []));
  if (parameters.length === 0) return;
  guards.set(`${parameters} of ${tests.length}`, (literals) => {
    const now = countMatches(tests, literals);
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
