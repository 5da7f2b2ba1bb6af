import { COMPARISONS, equal } from '../../values/comparison.js';
import { isTrue } from '../../values/convert.js';
import { SheafError } from '../../values/error.js';
import { elementsOf } from '../../values/path.js';
import type { Value } from '../../values/value.js';
import { isInvariant, variablesOf } from '../analysis.js';
import type { Expr } from '../expr.js';
import { argsOf } from '../expr.js';
import type { TableSource } from '../table-source.js';
import type { Statistics } from './statistics.js';

/** A condition on one table, tried on the rows of that table's sample. */
export interface SampleTest {
  readonly source: TableSource;
  /** Whether it uses the values of a template. */
  readonly usesLiterals: boolean;
  /** One for each row of the sample that passes, with the statement's own values. */
  readonly passes: Uint8Array;
  /** The same with other values. */
  retry(literals: readonly Value[]): Uint8Array;
}

type Evaluator = (row: number, literals: readonly Value[]) => Value;

/** Gives `undefined` for a condition that needs another table, an unknown value, or a function that may be slow or have effects. */
export function sampleTestOf(condition: Expr, statistics: Statistics): SampleTest | undefined {
  const origins = [...variablesOf([condition])].map(({ origin }) => origin);
  const [first] = origins;
  if (first === undefined || origins.some((origin) => origin?.source !== first.source)) return undefined;
  if (!isTestable(condition, statistics)) return undefined;
  const { length } = statistics.cellsOf(first);
  if (length === 0) return undefined;
  const evaluate = evaluatorOf(condition, statistics);
  const retry = (literals: readonly Value[]): Uint8Array => {
    const passes = new Uint8Array(length);
    try {
      for (let row = 0; row < length; row++) passes[row] = isTrue(evaluate(row, literals)) ? 1 : 0;
    } catch (error) {
      // The statement reports it, if it ever comes to that row.
      if (!(error instanceof SheafError)) throw error;
    }
    return passes;
  };
  return {
    source: first.source,
    usesLiterals: hasParameter(condition),
    passes: retry(statistics.literals ?? []),
    retry,
  };
}

function hasParameter(expr: Expr): boolean {
  return expr.kind === 'parameter' || (expr.kind === 'list' ? expr.items : argsOf(expr)).some(hasParameter);
}

/** A longer list would make planning slow, and its length says enough. */
const MAX_TESTED_LIST = 32;

function isTestable(expr: Expr, statistics: Statistics): boolean {
  switch (expr.kind) {
    case 'variable':
      return true;
    case 'constant':
    case 'parameter':
      return statistics.knows(expr);
    case 'list':
      return expr.items.length <= MAX_TESTED_LIST && expr.items.every((item) => statistics.knows(item));
    case 'call':
      if (!(expr.operator.fold || expr.operator.tryOnSample) || expr.operator.role === 'check') return false;
      return expr.args.every((arg) => isTestable(arg, statistics));
    case 'compare':
    case 'in':
    case 'and':
    case 'or':
      return expr.args.every((arg) => isTestable(arg, statistics));
    default:
      return false;
  }
}

/** An AND or an OR gives only whether it is true, which is near enough for an estimate. */
function evaluatorOf(expr: Expr, statistics: Statistics): Evaluator {
  if (expr.kind === 'constant') return () => expr.value;
  if (expr.kind === 'parameter') return (_, literals) => literals[expr.index];
  if (expr.kind === 'variable') {
    const cells = expr.origin === undefined ? [] : statistics.cellsOf(expr.origin);
    return (row) => cells[row] ?? null;
  }
  const args = (expr.kind === 'list' ? expr.items : argsOf(expr)).map((arg) => evaluatorOf(arg, statistics));
  const [left, right] = args;
  const evaluate = ((): Evaluator => {
    switch (expr.kind) {
      case 'compare': {
        const holds = COMPARISONS[expr.operator];
        return (row, literals) => holds(left(row, literals), right(row, literals), expr.collation);
      }
      case 'in':
        return (row, literals) => {
          const value = left(row, literals);
          return elementsOf(right(row, literals)).some((member) => equal(value, member, expr.collation));
        };
      case 'and':
        return (row, literals) => args.every((arg) => isTrue(arg(row, literals)));
      case 'or':
        return (row, literals) => args.some((arg) => isTrue(arg(row, literals)));
      case 'call': {
        const apply = expr.operator.fold ?? expr.operator.tryOnSample;
        return (row, literals) => apply?.(...args.map((arg) => arg(row, literals))) ?? null;
      }
      default:
        return (row, literals) => args.map((arg) => arg(row, literals));
    }
  })();
  if (!isInvariant(expr)) return evaluate;
  let known: { readonly literals: readonly Value[]; readonly value: Value } | undefined;
  return (row, literals) => {
    if (known?.literals !== literals) known = { literals, value: evaluate(row, literals) };
    return known.value;
  };
}
