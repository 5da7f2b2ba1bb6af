import { collationNamed } from '../../catalog/place.js';
import { withoutCollation } from '../../sql/expression-forms.js';
import type { Expression, Limit, OrderTerm } from '../../sql/syntax.js';
import { BINARY } from '../../values/collation.js';
import { SheafError } from '../../values/error.js';
import { ordinalSuffix } from '../../values/number-text.js';
import { constant } from '../expr.js';
import type { Plan, SortTerm } from '../plan.js';
import { bindExpression } from './expression.js';
import { Scope, type Surroundings, type Typed } from './scope.js';

export function sortTerm({ expr, collation = BINARY }: Typed, written?: OrderTerm): SortTerm {
  const descending = written?.descending ?? false;
  return { expr, collation, descending, nullsGreatest: written?.nulls === (descending ? 'first' : 'last') };
}

/** A result column, under the COLLATE of the term that names it. */
export function collatedAs(term: Expression, column: Typed): Typed {
  return term.kind === 'collate' ? { ...column, collation: collationNamed(term.collation) } : column;
}

/** The result column, from 0, that a term of ORDER BY or GROUP BY names by number. */
export function positionNamedBy(term: Expression, clause: string, index: number, count: number): number | undefined {
  const number = smallInteger(withoutCollation(term));
  if (number === undefined) return undefined;
  if (number >= 1 && number <= count) return number - 1;
  throw new SheafError(`${describeTerm(clause, index)} out of range - should be between 1 and ${count}`);
}

function smallInteger(expression: Expression): number | undefined {
  if (expression.kind === 'literal') {
    const { value } = expression;
    return typeof value === 'number' && (value | 0) === value ? value : undefined;
  }
  if (expression.kind !== 'unary' || (expression.operator !== '+' && expression.operator !== '-')) return undefined;
  const operand = smallInteger(expression.operand);
  return operand !== undefined && expression.operator === '-' ? -operand : operand;
}

/** How an error names the term at this place, from 0: `2nd ORDER BY term`. */
export function describeTerm(clause: string, index: number): string {
  const number = String(index + 1);
  return `${number}${ordinalSuffix(number)} ${clause} term`;
}

export function sorted(input: Plan, terms: readonly SortTerm[]): Plan {
  const varying = terms.filter(({ expr }) => expr.kind !== 'constant');
  return varying.length === 0 ? input : { kind: 'sort', input, terms: varying };
}

/** A limit can name no column, but in a trigger it can name NEW and OLD, which lie in the outermost scope. */
export function limited(input: Plan, limit: Limit | undefined, surroundings: Surroundings, parent?: Scope): Plan {
  if (limit === undefined) return input;
  const scope = new Scope(surroundings, surroundings.isInTrigger ? parent?.chain.at(-1) : undefined);
  const offset = limit.offset === undefined ? constant(0) : bindExpression(limit.offset, scope).expr;
  return { kind: 'limit', input, count: bindExpression(limit.count, scope).expr, offset };
}
