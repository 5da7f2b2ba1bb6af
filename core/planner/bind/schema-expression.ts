import type { Index } from '../../catalog/objects.js';
import { namesWithin } from '../../catalog/table-definition.js';
import type { Expression } from '../../sql/syntax.js';
import type { Expr } from '../expr.js';
import type { BoundIndex } from '../plan.js';
import type { TableSource } from '../table-source.js';
import { bindElements } from './comparison.js';
import { asSqliteValue, bindExpression } from './expression.js';
import { tableRelation } from './relation.js';
import { type Restriction, Scope, type StatementBinding } from './scope.js';
import { asStoredValue } from './stored-json.js';

/** The scope of an expression that is part of a table's definition: one row, under the table's own name. */
function rowScope(source: TableSource, statement: StatementBinding, restriction: Restriction): Scope {
  const { table } = source;
  const relation = tableRelation(table, table.name, (slot) => source.read(slot));
  // A row can be given another rowid without its indexes or generated columns being computed again.
  const rowid =
    restriction === 'CHECK constraints' || restriction === 'partial index WHERE clauses' ? relation.rowid : undefined;
  return new Scope({
    statement,
    restriction,
    choosesRows: restriction === 'CHECK constraints',
    depth: 0,
    home: table.database,
  }).add({ ...relation, rowid });
}

export function bindSchemaExpression(
  expression: Expression,
  source: TableSource,
  statement: StatementBinding,
  restriction: Restriction,
  within: readonly string[] = [],
): Expr {
  const scope = rowScope(source, statement, restriction);
  if (within.length > 0) scope.qualify = (names) => namesWithin(source.table, within, names);
  const value = bindExpression(expression, scope);
  if (restriction !== 'generated columns') return asSqliteValue(value);
  const column = source.table.columns.all.find(({ generated }) => generated?.expression === expression);
  return column === undefined ? value.expr : asStoredValue(value, source.table, column);
}

export function bindIndex(index: Index, source: TableSource, statement: StatementBinding): BoundIndex {
  const terms = index.terms.map(({ expression, place, isEach }) => {
    if (place !== undefined && place.slot !== source.table.restSlot) return source.read(place.slot, place.path);
    const scope = rowScope(source, statement, 'index expressions');
    return (isEach ? bindElements : bindExpression)(expression, scope).expr;
  });
  return {
    index,
    terms,
    where: index.where && bindSchemaExpression(index.where, source, statement, 'partial index WHERE clauses'),
  };
}
