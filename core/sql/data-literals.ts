import type { Expression, From, Query, Statement } from './syntax.js';

/**
 * The literals that a parameter could stand in for with no change of meaning: those that a WHERE or an ON compares with, and
 * those that a write stores. Any other may name a result column, be a position in ORDER BY, or shape the plan, as LIMIT does.
 * A negative number is listed with its sign.
 */
export function dataLiterals(statement: Statement): Expression[] {
  const found: Expression[] = [];

  const value = (expression: Expression): void => {
    const isNegative = expression.kind === 'unary' && expression.operator === '-';
    const literal = isNegative ? expression.operand : expression;
    if (literal.kind === 'literal' && !(isNegative && typeof literal.value === 'string')) found.push(expression);
  };

  const condition = (expression: Expression | undefined): void => {
    switch (expression?.kind) {
      case 'logical':
        expression.operands.forEach(condition);
        return;
      case 'unary':
        if (expression.operator === 'not') condition(expression.operand);
        return;
      case 'comparison':
        // `1 = 1` is better settled while planning.
        if (expression.left.kind !== expression.right.kind) [expression.left, expression.right].forEach(value);
        return;
      case 'between':
        [expression.low, expression.high].forEach(value);
        return;
      case 'in':
        if (expression.set.kind === 'list') expression.set.items.forEach(value);
        else if (expression.set.kind === 'query') query(expression.set.query);
        return;
      case 'exists':
        query(expression.query);
    }
  };

  const source = (from: From | undefined): void => {
    if (from?.kind === 'subquery') query(from.query);
    if (from?.kind !== 'join') return;
    source(from.left);
    source(from.right);
    condition(from.on);
  };

  const query = ({ first, compounds, with: commonTables = [] }: Query): void => {
    for (const table of commonTables) query(table.query);
    for (const core of [first, ...compounds.map((compound) => compound.core)]) {
      if (core.kind !== 'select') continue;
      source(core.from);
      condition(core.where);
    }
  };

  if (statement.kind === 'query') query(statement);
  if (statement.kind === 'update') for (const assignment of statement.assignments) value(assignment.value);
  if (statement.kind === 'update' || statement.kind === 'delete') condition(statement.where);
  if (statement.kind === 'insert' && statement.source.kind === 'query') {
    const { first, compounds } = statement.source;
    if (first.kind === 'values' && compounds.length === 0) for (const row of first.rows) row.forEach(value);
    else query(statement.source);
  }
  return found;
}
