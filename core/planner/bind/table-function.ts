import { isSameName, nameKey } from '../../catalog/names.js';
import type { TableFunction } from '../../functions/definition.js';
import type { Expression } from '../../sql/syntax.js';
import { SheafError } from '../../values/error.js';
import { variablesOf } from '../analysis.js';
import { call, type Expr, type Variable, variable } from '../expr.js';
import { MARK_JSON } from '../operators.js';
import type { Plan } from '../plan.js';
import { bindAll } from './expression.js';
import type { PendingSource, Relation, Scope, ScopeColumn, Typed } from './scope.js';
import { asNestedValue } from './stored-json.js';
import { scanUserTable } from './user-table.js';

/** `renamed` are the names that the query gives to the function's first columns. */
export function bindTableFunction(
  definition: TableFunction,
  args: readonly Expression[],
  alias: string,
  scope: Scope,
  renamed: readonly string[] = [],
): PendingSource {
  const { parameters, json } = definition;
  if (args.length > parameters.length)
    throw new SheafError(`too many arguments on ${definition.name}() - max ${parameters.length}`);
  if (renamed.length > definition.columns.length)
    throw new SheafError(`table ${alias} has ${definition.columns.length} values for ${renamed.length} columns`);
  if (new Set(renamed.map(nameKey)).size < renamed.length)
    throw new SheafError(`duplicate column name in ${alias}(${renamed.join(', ')})`);
  const names = [...definition.columns, ...parameters];
  // A new name hides any other column that has it, as in `unnest(a) AS t(position)`.
  const shown = names.map(
    (name, index) => renamed[index] ?? (renamed.some((each) => isSameName(each, name)) ? `${name}:1` : name),
  );
  const columns = [...shown, 'rowid', 'stored'].map((name) => variable(`${alias}.${name}`));
  const use = (typed: Typed): Typed => {
    relation.uses++;
    return typed;
  };
  const rowid = (): Typed => use({ expr: columns[names.length], affinity: 'integer', name: 'rowid' });
  const scopeColumns: ScopeColumn[] = shown.map((name, index) => ({
    name,
    key: nameKey(name),
    isHidden: index >= definition.columns.length,
    value() {
      const expr = columns[index];
      const type = names[index] === json?.column ? columns[names.indexOf(json.typeColumn)] : undefined;
      // It compares as a column with no declared type does, so a text column beside it converts nothing.
      return use({
        expr,
        name,
        affinity: 'blob',
        json: type && call(MARK_JSON, expr, type, columns[names.length + 1]),
      });
    },
  }));
  const element = scopeColumns.find((_, index) => names[index] === 'value');
  const relation: Relation = {
    key: nameKey(alias),
    uses: 0,
    rowid: definition.firstRowid === undefined ? undefined : rowid,
    columns: scopeColumns,
    element: element && { column: element, hasFields: definition.hasFields === true },
  };
  const build = (conditions: readonly Expr[]): Plan => {
    // The arguments cannot mean the function's own columns.
    const all = scope.columns;
    const position = scope.relations.indexOf(relation);
    scope.columns = all.filter((column) => !relation.columns.includes(column));
    if (definition.hasFields && position >= 0) scope.relations[position] = { columns: [], uses: 0 };
    const given = bindAll(args, scope).map((arg) => (definition.hasFields ? asNestedValue(arg) : arg.expr));
    scope.columns = all;
    if (position >= 0) scope.relations[position] = relation;
    const hidden = columns.slice(definition.columns.length, names.length);
    const supplied = hidden.map((parameter, index) => given[index] ?? valueIn(conditions, parameter, columns));
    if (definition.user)
      return scanUserTable({ kind: 'function', definition, args: supplied, columns }, conditions, scope);
    return { kind: 'function', definition, args: supplied, columns };
  };
  return { relation, build };
}

/** The argument that a condition `parameter = value` supplies. */
function valueIn(conditions: readonly Expr[], parameter: Variable, own: readonly Variable[]): Expr {
  const isParameter = (expr: Expr): boolean =>
    expr === parameter || (expr.kind === 'call' && expr.operator.role === 'numeric' && expr.args[0] === parameter);
  for (const condition of conditions) {
    if (condition.kind !== 'compare' || condition.operator !== '=' || !condition.args.some(isParameter)) continue;
    const value = condition.args.find((arg) => !own.some((column) => variablesOf([arg]).has(column)));
    if (value !== undefined) return value;
  }
  return { kind: 'default' };
}
