import { collationNamed } from '../../catalog/place.js';
import type * as Syntax from '../../sql/syntax.js';
import { castTo } from '../../values/column-type.js';
import { toText } from '../../values/convert.js';
import { SheafError } from '../../values/error.js';
import { checkNesting } from '../../values/path.js';
import { real, type Value, WholeReal } from '../../values/value.js';
import { call, callWith, constant, type Expr, NULL, type Operator } from '../expr.js';
import { fold } from '../folding.js';
import {
  ARRAY,
  BINARY_OPERATORS,
  BIT_NOT,
  CONCATENATE_ARRAYS,
  CONCATENATE_JSON,
  documentOperator,
  NEGATE,
  NOT,
  PLUS,
  pure,
  TO_SQLITE,
} from '../operators.js';
import { Raised } from '../raised.js';
import { bindCall, callFunction } from './call.js';
import { bindBetween, bindComparison, bindMatch, bindRow, compareRows, once } from './comparison.js';
import { bindContains } from './containment.js';
import { bindComprehension, bindSatisfies } from './iteration.js';
import { bindIn } from './membership.js';
import { bindPath, bindReference, resolveBracket } from './name.js';
import type { Scope, Typed } from './scope.js';
import { asFieldValue, asNestedValue, isFromJson } from './stored-json.js';
import { bindExists, bindScalarSubquery } from './subquery.js';
import { bindWholeDocument } from './whole-document.js';

export function bindExpression(expression: Syntax.Expression, scope: Scope): Typed {
  switch (expression.kind) {
    case 'literal':
      return { expr: constant(expression.value) };
    case 'parameter': {
      const { index } = expression;
      const { statement } = scope.surroundings;
      return {
        expr: { kind: 'parameter', index },
        parameterShape: () => statement.shapeOfParameter(index),
        parameterText: () => statement.describeParameter(index, textOf),
      };
    }
    case 'reference':
      return bindReference(expression, scope);
    case 'bracket':
      return bindExpression(resolveBracket(expression, scope), scope);
    case 'path':
      return bindPath(expression, scope);
    case 'unary':
      return bindUnary(expression, scope);
    case 'binary': {
      const { operator } = expression;
      const operands = [bindExpression(expression.left, scope), bindExpression(expression.right, scope)];
      if (operator === '->' || operator === '->>') return callFunction(operator, operands, scope);
      if (operator !== '||')
        return derived(callWith(BINARY_OPERATORS[operator], operands.map(asSqliteValue)), operands);
      const isJson = operands[0].isTextInSqlite && operands[0].affinity !== 'timestamp';
      return derived(callWith(isJson ? CONCATENATE_JSON : BINARY_OPERATORS[operator], exprsOf(operands)), operands);
    }
    case 'logical': {
      const operands = bindAll(expression.operands, scope);
      return derived({ kind: expression.operator, args: operands.map(asSqliteValue) }, operands);
    }
    case 'comparison':
      return bindComparison(expression, scope);
    case 'match':
      return bindMatch(expression, scope);
    case 'between':
      return bindBetween(expression, scope);
    case 'in':
      return bindIn(expression, scope);
    case 'collate': {
      const operand = bindExpression(expression.operand, scope);
      return {
        ...operand,
        collation: collationNamed(expression.collation),
        isCollationExplicit: true,
        declared: undefined,
      };
    }
    case 'cast': {
      const operand = bindExpression(expression.operand, scope);
      const { collation, isCollationExplicit } = operand;
      const { affinity, convert } = castTo(expression.type);
      const isToNumber = affinity === 'integer' || affinity === 'real' || affinity === 'numeric';
      const expr = isToNumber ? asSqliteValue(operand) : affinity === 'json' ? asNestedValue(operand) : operand.expr;
      const operator = pure(`cast_${expression.type.toLowerCase()}`, convert, { isStrict: true });
      // Text is read as an instant beside any timestamp. Converting it as well would only hide it from its index.
      const imposed = affinity === 'timestamp' ? undefined : affinity;
      const isTextInSqlite = affinity === 'timestamp';
      return { expr: call(operator, expr), affinity: imposed, collation, isCollationExplicit, isTextInSqlite };
    }
    case 'case':
      return bindCase(expression, scope);
    case 'call':
      return bindCall(expression, scope);
    case 'subquery':
      return bindScalarSubquery(expression.query, scope);
    case 'exists':
      return bindExists(expression.query, scope);
    case 'array':
      return { expr: arrayOf(bindAll(expression.items, scope).map(asFieldValue)) };
    case 'document': {
      const fields = new Map(
        expression.fields.map(({ name, value }) => [name, asFieldValue(bindExpression(value, scope))]),
      );
      return { expr: call(documentOperator([...fields.keys()]), arrayOf([...fields.values()])) };
    }
    case 'satisfies':
      return bindSatisfies(expression, scope);
    case 'comprehension':
      return bindComprehension(expression, scope);
    case 'contains':
      return bindContains(expression, scope);
    case 'whole document':
      return bindWholeDocument(expression, scope);
    case 'raise':
      return bindRaise(expression, scope);
    case 'row':
      throw new SheafError('row value misused');
    case 'quantified':
      throw new SheafError(
        'ANY, ALL and EVERY need a comparison, LIKE, BETWEEN or IN beside them. For any other condition, write ANY x IN array SATISFIES … END',
      );
    case 'default':
      throw new SheafError('DEFAULT may stand only in the VALUES of an INSERT, or after SET');
  }
}

function textOf(value: Value): string | undefined {
  return typeof value === 'string' ? value : undefined;
}

export function bindAll(expressions: readonly Syntax.Expression[], scope: Scope): Typed[] {
  return expressions.map((expression) => bindExpression(expression, scope));
}

/** Like `bindExpression`, where DEFAULT may stand too. */
export function bindValue(expression: Syntax.Expression, scope: Scope): Typed {
  return expression.kind === 'default' ? { expr: { kind: 'default' } } : bindExpression(expression, scope);
}

/** A condition, or an operand of arithmetic. */
export function bindOperand(expression: Syntax.Expression, scope: Scope): Expr {
  return asSqliteValue(bindExpression(expression, scope));
}

/** The value for an operator that reads a number or a truth. See `Typed.isTextInSqlite`. */
export function asSqliteValue({ expr, isTextInSqlite }: Typed): Expr {
  return isTextInSqlite ? call(TO_SQLITE, expr) : expr;
}

export function exprsOf(typed: readonly Typed[]): Expr[] {
  return typed.map(({ expr }) => expr);
}

/** The same values, as a JSON function takes them. */
export function jsonExprsOf(args: readonly Typed[]): Expr[] {
  return args.map(({ json, expr }) => json ?? expr);
}

/** Something computed from operands. It has no affinity, and of their collations only an explicit one carries over. */
export function derived(built: Expr, operands: readonly Typed[]): Typed {
  const expr = fold(built);
  const explicit = operands.find((operand) => operand.isCollationExplicit);
  return explicit === undefined ? { expr } : { expr, collation: explicit.collation, isCollationExplicit: true };
}

/** For a result that may be one of its operands, and so is text in SQLite if that operand is. */
export function passingOn(result: Typed, operands: readonly Typed[]): Typed {
  return operands.some((operand) => operand.isTextInSqlite) ? { ...result, isTextInSqlite: true } : result;
}

/** The operand as a condition of a CASE, which has no part in what the CASE gives. */
export function asCondition(operand: Typed): Typed {
  return { ...operand, expr: asSqliteValue(operand), json: undefined, stored: undefined, isTextInSqlite: false };
}

/** Like `derived`, for what gives one of its operands as it is, so that JSON stays JSON. */
export function chosen(build: (args: readonly Expr[]) => Expr, operands: readonly Typed[]): Typed {
  const typed = passingOn(derived(build(exprsOf(operands)), operands), operands);
  if (operands.some(({ json }) => json !== undefined)) return { ...typed, json: build(jsonExprsOf(operands)) };
  return operands.some(isFromJson) ? { ...typed, stored: build(operands.map(asNestedValue)) } : typed;
}

/** Binds the operand of a NOT, if there is one. */
export function underNot<Bound>(hasNot: boolean, scope: Scope, bind: () => Bound): Bound {
  return hasNot ? scope.in({ ...scope.clause, isNegated: !scope.isNegated }, bind) : bind();
}

function bindUnary({ operator, operand: written }: Syntax.Unary, scope: Scope): Typed {
  const operand = underNot(operator === 'not', scope, () => bindExpression(written, scope));
  switch (operator) {
    case '+': {
      const { expr, collation, isCollationExplicit, json, isTextInSqlite } = operand;
      return { expr: call(PLUS, expr), collation, isCollationExplicit, json, isTextInSqlite };
    }
    case '-':
      // Subtracting from zero would lose the sign of -0.0.
      if (written.kind === 'literal' && written.value instanceof WholeReal)
        return { expr: constant(real(-written.value.value)) };
      return derived(call(NEGATE, asSqliteValue(operand)), [operand]);
    case '~':
      return derived(call(BIT_NOT, asSqliteValue(operand)), [operand]);
    case 'not':
      return derived(call(NOT, asSqliteValue(operand)), [operand]);
  }
}

function bindCase({ operand, branches, otherwise }: Syntax.Case, scope: Scope): Typed {
  const build = (test: (when: Syntax.Expression) => Typed): Typed => {
    const parts = branches.flatMap(({ when, result }) => [asCondition(test(when)), bindExpression(result, scope)]);
    parts.push(otherwise === undefined ? { expr: NULL } : bindExpression(otherwise, scope));
    return chosen((args) => ({ kind: 'case', args }), parts);
  };
  if (operand === undefined) return build((when) => bindExpression(when, scope));
  return once(bindRow(operand, scope), (subject) => build((when) => compareRows('=', subject, bindRow(when, scope))));
}

/** JavaScript limits the arguments of one call, so a longer literal is built in parts. */
const MAX_CALL_ARGUMENTS = 4096;

export function arrayOf(items: readonly Expr[]): Expr {
  if (items.every((item) => item.kind === 'constant')) return constant(checkNesting(items.map(({ value }) => value)));
  if (items.length <= MAX_CALL_ARGUMENTS) return callWith(ARRAY, items);
  const parts: Expr[] = [];
  for (let start = 0; start < items.length; start += MAX_CALL_ARGUMENTS) {
    parts.push(callWith(ARRAY, items.slice(start, start + MAX_CALL_ARGUMENTS)));
  }
  return callWith(CONCATENATE_ARRAYS, parts);
}

function bindRaise({ action, message }: Syntax.Raise, scope: Scope): Typed {
  if (!scope.surroundings.isInTrigger) throw new SheafError('RAISE() may only be used within a trigger-program');
  const raise: Operator = {
    name: `raise_${action}`,
    key: 'raise',
    isVolatile: true,
    apply(text: Value) {
      throw new Raised(
        action,
        new SheafError(text === null ? 'constraint failed' : toText(text), 'SQLITE_CONSTRAINT_TRIGGER'),
      );
    },
  };
  return { expr: call(raise, message === undefined ? NULL : bindExpression(message, scope).expr) };
}
