import { lowerAscii } from '../values/collation.js';
import type { Expression, PathStep } from './syntax.js';

// What can be told of an expression from how it is written, before any name is resolved.

export function withoutCollation(expression: Expression): Expression {
  return expression.kind === 'collate' ? withoutCollation(expression.operand) : expression;
}

/** What the reference means if it is the bare word TRUE or FALSE, and no column has that name. */
export function truthOf(expression: Expression): boolean | undefined {
  const [name, more] = expression.kind === 'reference' ? expression.names : [];
  if (name === undefined || more !== undefined || name.quote !== undefined) return undefined;
  const key = lowerAscii(name.text);
  return key === 'true' || key === 'false' ? key === 'true' : undefined;
}

/** The field that a step names, by a dot or by a string in brackets. */
export function fieldNamedBy(step: PathStep): string | undefined {
  if (step.kind !== 'element') return step.kind === 'field' ? step.name.text : undefined;
  return step.index.kind === 'literal' && typeof step.index.value === 'string' ? step.index.value : undefined;
}
