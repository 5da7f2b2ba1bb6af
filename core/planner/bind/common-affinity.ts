import type { Affinity } from '../../values/affinity.js';
import { isNumeric } from '../../values/value.js';
import type { Expr, Operator } from '../expr.js';
import { BINARY_OPERATORS, BIT_NOT, CONCATENATE_JSON, IS_TRUE, NEGATE, NOT } from '../operators.js';
import type { Typed } from './scope.js';

type Family = 'number' | 'text';

const EITHER: readonly Family[] = ['number', 'text'];
const OPERATORS: ReadonlySet<Operator> = new Set([
  ...Object.values(BINARY_OPERATORS),
  CONCATENATE_JSON,
  BIT_NOT,
  IS_TRUE,
  NEGATE,
  NOT,
]);
const PLAINLY_NUMERIC: readonly Affinity[] = ['integer', 'real', 'numeric'];

/** The affinity of a compound's column: the first among its terms, unless another term may give what that would convert. */
export function commonAffinity(terms: readonly Typed[]): Pick<Typed, 'affinity' | 'isMixed'> {
  const first = terms.find((term) => term.affinity !== undefined)?.affinity;
  if (first === undefined || first === 'blob') return { affinity: first };
  const converted: Family = first === 'text' ? 'number' : 'text';
  if (terms.some((term) => familiesOf(term).includes(converted))) return { affinity: 'blob' };

  const affinities = terms.map(({ affinity }) => affinity ?? first);
  const agree =
    affinities.every((affinity) => affinity === first) ||
    affinities.every((affinity) => PLAINLY_NUMERIC.includes(affinity));
  // After a leading CAST to REAL, SQLite leaves the other terms' integers as they are.
  const isCast = terms[0].affinity === 'real' && ['call', 'constant'].includes(terms[0].expr.kind);
  const affinity = agree && !isCast ? first : 'numeric';
  const mayHoldIntegers = affinity === 'real' && terms.some((term) => term.affinity !== 'real');
  return { affinity, isMixed: mayHoldIntegers || terms.some((term) => term.isMixed) };
}

/** Whether it can give numbers, and text, as far as SQLite tells that from how it is written. */
function familiesOf({ affinity, expr }: Typed): readonly Family[] {
  if (affinity === undefined) return familiesGivenBy(expr);
  return affinity === 'blob' ? EITHER : [affinity === 'text' ? 'text' : 'number'];
}

function familiesGivenBy(expr: Expr): readonly Family[] {
  switch (expr.kind) {
    case 'constant': {
      const { value } = expr;
      if (value === null || value instanceof Uint8Array) return [];
      if (typeof value === 'string') return ['text'];
      return isNumeric(value) || typeof value === 'boolean' ? ['number'] : EITHER;
    }
    case 'call':
      return OPERATORS.has(expr.operator) ? [expr.operator.name === '||' ? 'text' : 'number'] : EITHER;
    case 'case':
      return expr.args.filter((_, index) => index % 2 === 1 || index === expr.args.length - 1).flatMap(familiesGivenBy);
    case 'let':
      return familiesGivenBy(expr.args[1]);
    case 'compare':
    case 'and':
    case 'or':
    case 'in':
    case 'any':
    case 'all':
      return ['number'];
    default:
      return EITHER;
  }
}
