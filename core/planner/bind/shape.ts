import type { Value } from '../../values/value.js';
import { isArray, isNested } from '../../values/value.js';
import type { Operator } from '../expr.js';
import { BINARY_OPERATORS, BIT_NOT, NEGATE } from '../operators.js';
import type { Typed } from './scope.js';

/**
 * Whether a value is an array. Some forms mean one thing with an array and another without, as `id IN (?)` does. Where
 * the shape is known the binder writes just the meaning that applies, which an index can serve. Where it is unknown, the
 * plan tests each value.
 */
export type Shape = 'single' | 'array' | 'array of arrays' | 'unknown';

export function shapeOfValue(value: Value): Shape {
  if (!isArray(value)) return 'single';
  return value.some(isArray) ? 'array of arrays' : 'array';
}

export function shapeOf(typed: Typed): Shape {
  const { expr, parameterShape } = typed;
  if (parameterShape !== undefined) return parameterShape();
  if (expr.kind === 'constant') return shapeOfValue(expr.value);
  return isScalar(typed) ? 'single' : 'unknown';
}

const ARITHMETIC: ReadonlySet<Operator> = new Set([...Object.values(BINARY_OPERATORS), NEGATE, BIT_NOT]);

/** Whether its declared type or its operator says that it is neither an array nor a document. */
export function isScalar({ expr, affinity }: Typed): boolean {
  if (expr.kind === 'constant') return !isNested(expr.value);
  if (affinity !== undefined) return affinity !== 'blob' && affinity !== 'json';
  if (expr.kind !== 'call') return ['compare', 'in', 'any', 'all', 'and', 'or'].includes(expr.kind);
  const { operator, args } = expr;
  if (operator.name === '||') return isScalar({ expr: args[0] }) || isScalar({ expr: args[1] });
  return operator.isPredicate === true || operator.givesScalar === true || ARITHMETIC.has(operator);
}
