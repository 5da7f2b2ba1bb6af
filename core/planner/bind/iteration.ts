import { checkCombinedSize } from '../../functions/nested-arguments.js';
import type * as Syntax from '../../sql/syntax.js';
import { SheafError } from '../../values/error.js';
import { checkNesting, elementsOf } from '../../values/path.js';
import type { Expr, Operator, Variable } from '../expr.js';
import { call, TRUE, variable } from '../expr.js';
import { pure } from '../operators.js';
import { asElements, withoutFinalEach } from './comparison.js';
import { bindExpression, bindOperand } from './expression.js';
import { resolveBracket } from './name.js';
import type { Scope, Typed } from './scope.js';
import { asFieldValue, asNestedValue } from './stored-json.js';

/*
 * Expressions that name the elements of an array: `ANY l IN lines SATISFIES … END` and `ARRAY … FOR l IN lines END`.
 * As everywhere, a value that is no array counts as one element, and NULL gives NULL.
 */

export function bindSatisfies({ quantifier, variable: name, array, condition }: Syntax.Satisfies, scope: Scope): Typed {
  const { elements, element, inner } = iterate(name, array, scope);
  const args = [elements, bindOperand(condition, inner)];
  return { expr: { kind: quantifier, variable: element, args, isTwoValued: true } };
}

export function bindComprehension(
  { result, variable: name, array, condition }: Syntax.Comprehension,
  scope: Scope,
): Typed {
  const { elements, element, inner } = iterate(name, array, scope);
  const isWanted = condition === undefined ? TRUE : bindOperand(condition, inner);
  const args = [elements, isWanted, asFieldValue(bindExpression(result, inner))];
  return { expr: call(CHECKED_ARRAY, { kind: 'map', variable: element, args }) };
}

/** The array, the variable for its elements, and the scope in which `name` means that variable. */
function iterate(
  name: Syntax.Name,
  written: Syntax.Expression,
  scope: Scope,
): { readonly elements: Expr; readonly element: Variable; readonly inner: Scope } {
  const array = bindExpression(withoutFinalEach(resolveBracket(written, scope)), scope);
  if (array.declared?.field.type.affinity === 'text') {
    throw new SheafError(
      `${name.text} cannot range over a column of text: if that holds JSON, write ${name.text} IN json(…)`,
      'SQLITE_MISMATCH',
    );
  }
  const element = variable(name.text);
  const inner = scope.naming(name.text, { ...asElements(array), expr: element, parameterShape: undefined });
  return { elements: asNestedValue(array), element, inner };
}

/** An array that SQL has just built must be within the limits on size and depth. */
const CHECKED_ARRAY: Operator = pure(
  'checked',
  (array) => {
    checkCombinedSize(elementsOf(array));
    return checkNesting(array);
  },
  { isStrict: true },
);
