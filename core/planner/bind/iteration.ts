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
  if (written.kind === 'row') throw new SheafError(`${name.text} ranges over an array: write ${name.text} IN ARRAY[…]`);
  const array = bindExpression(withoutFinalEach(resolveBracket(written, scope)), scope);
  if (array.declared?.field.type.affinity === 'text') {
    throw new SheafError(
      `${name.text} cannot range over a column of text: if that holds JSON, write ${name.text} IN json(…)`,
      'SQLITE_MISMATCH',
    );
  }
  if (written.kind === 'subquery' && !givesOneArray(written.query, array)) {
    throw new SheafError(
      `${name.text} ranges over an array, and not over the rows of a subquery: write ${name.text} IN (SELECT array_agg(…) …), or add LIMIT 1 if it selects an array`,
    );
  }
  const element = variable(name.text);
  const inner = scope.naming(name.text, {
    ...asElements(array),
    expr: element,
    parameterShape: undefined,
    declared: declaredElement(array),
  });
  return { elements: asNestedValue(array), element, inner };
}

/** The declaration of the elements of a typed list, by which their fields are known in any case, and have types. */
function declaredElement({ declared }: Typed): Typed['declared'] {
  return declared?.field.element && { table: declared.table, field: declared.field.element };
}

/** A subquery in an expression gives its first row alone, which nobody means where its rows are single values. */
function givesOneArray({ first, limit }: Syntax.Query, { affinity }: Typed): boolean {
  if (limit !== undefined || affinity === 'json') return true;
  const [column] = first.kind === 'select' ? first.columns : [];
  const result = column?.kind === 'expression' && column.expression.kind === 'call' ? column.expression : undefined;
  return result !== undefined && /^(?:array_agg|json_group_array)$/i.test(result.name.text);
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
