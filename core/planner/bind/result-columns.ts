import { nameKey, REST_NAME } from '../../catalog/names.js';
import { withoutCollation } from '../../sql/expression-forms.js';
import type { Expression, Name, ResultColumn } from '../../sql/syntax.js';
import { SheafError } from '../../values/error.js';
import { LIMITS } from '../../values/limits.js';
import type { Expr } from '../expr.js';
import { bindExpression } from './expression.js';
import { resolveBracket } from './name.js';
import type { Relation, Scope, ScopeColumn, Typed } from './scope.js';
import { bindSpread, bindSpreadName } from './whole-document.js';

export interface BoundColumn extends Typed {
  readonly name: string;
  /** What a view or CREATE TABLE AS calls it. It differs for `a COLLATE x`, which is `a` there. */
  readonly storedName: string;
  /** What the query around it calls it. There a column keeps the spelling that selected it: `rowid` stays `rowid`. */
  readonly innerName: string;
  /** The `nameKey` of a name that ORDER BY prefers to any other. */
  readonly aliasKey?: string;
  /** It holds an open table's undeclared fields, which a row as an object shows as its own. */
  readonly isRest?: boolean;
}

/** Spelled out, because spreading objects of many shapes is the slowest thing that binding a short query would do. */
export function boundColumn(
  typed: Typed,
  naming: Omit<BoundColumn, keyof Typed> & { readonly name: string },
  expr: Expr = typed.expr,
): BoundColumn {
  const { affinity, isMixed, collation, isCollationExplicit, json, stored, textTwin, declared, isTextInSqlite } = typed;
  const { name, storedName, innerName, aliasKey, isRest } = naming;
  return {
    expr,
    affinity,
    isMixed,
    collation,
    isCollationExplicit,
    json,
    stored,
    textTwin,
    declared,
    isTextInSqlite,
    name,
    storedName,
    innerName,
    aliasKey,
    isRest,
  };
}

export function bindResultColumns(columns: readonly ResultColumn[], scope: Scope): BoundColumn[] {
  const bound: BoundColumn[] = [];
  for (const column of columns) {
    if (column.kind === 'spread') {
      bound.push(spreadColumn(bindSpread(column.expression, scope)));
      continue;
    }
    if (column.kind === 'star' && column.table !== undefined && relationsNamed(column.table, scope).length === 0) {
      bound.push(spreadColumn(bindSpreadName(column.table, scope)));
      continue;
    }
    if (column.kind === 'star') {
      for (const { name, key, isRest, value } of expandStar(column.table, scope)) {
        bound.push(boundColumn(value(), { name, storedName: name, innerName: name, aliasKey: key, isRest }));
      }
      continue;
    }
    const { alias, text } = column;
    const expression = resolveBracket(column.expression, scope);
    const typed = bindExpression(expression, scope);
    const bare = withoutCollation(expression);
    const storedName = alias?.text ?? nameOf(bare, typed, text);
    const innerName = alias?.text ?? spellingOf(bare, storedName);
    const name = expression.kind === 'collate' ? (alias?.text ?? text) : storedName;
    bound.push(
      boundColumn(typed, { name, storedName, innerName, aliasKey: alias && nameKey(alias.text), isRest: false }),
    );
  }
  if (bound.length > LIMITS.columns) throw new SheafError('too many columns in result set');
  return bound;
}

/** A column has its declared name, a path is as written less its table, and anything else is its text. */
function nameOf(expression: Expression, { name }: Typed, text: string): string {
  if (name === undefined) return text;
  if (expression.kind === 'reference' || expression.kind === 'bracket') return name;
  if (expression.kind !== 'path') return text;
  const { base, start, end } = expression;
  const isParenthesized = base.start !== start || text.length !== end - start;
  return isParenthesized ? text : name + text.slice(base.end - start);
}

/** How the expression spells the column that it is. Anything else, a path too, goes by `name`. */
function spellingOf(expression: Expression, name: string): string {
  const last = expression.kind === 'reference' ? expression.names.at(-1)?.text : undefined;
  return last === undefined || name.endsWith(`.${last}`) ? name : last;
}

/** A document that is spread stands in the row as the undeclared fields of an open table do. */
function spreadColumn(expr: Expr): BoundColumn {
  return boundColumn({ expr }, { name: REST_NAME, storedName: REST_NAME, innerName: REST_NAME, isRest: true });
}

function relationsNamed(table: Name | undefined, scope: Scope): Relation[] {
  return scope.relations.filter(
    ({ key, isQualifiedOnly }) => !isQualifiedOnly && (table === undefined || key === nameKey(table.text)),
  );
}

function expandStar(table: Name | undefined, scope: Scope): ScopeColumn[] {
  const relations = relationsNamed(table, scope);
  if (relations.length === 0) throw new SheafError('no tables specified');
  if (table !== undefined) scope.surroundings.observer?.(table, relations[0].namesake);
  checkNamesakes(relations, scope.columns);
  const shownFor = (column: ScopeColumn): ScopeColumn => {
    const merged = scope.columns.find((each) => each.merged?.replaced.includes(column));
    return merged === undefined ? column : { ...merged, name: column.name };
  };
  const columns = table === undefined ? scope.columns : relations.flatMap((each) => each.columns.map(shownFor));
  return columns.filter((column) => !column.isHidden);
}

/** Two tables of one name leave their columns without a way to be told apart, unless USING has merged them. */
export function checkNamesakes(relations: readonly Relation[], visible: readonly ScopeColumn[]): void {
  for (const [index, { key, database, columns }] of relations.entries()) {
    if (key === undefined || relations.findIndex((each) => each.key === key && each.database === database) === index)
      continue;
    const repeated = columns.find((column) => !column.isHidden && isRepeated(column, visible));
    if (repeated !== undefined) throw new SheafError(`ambiguous column name: ${key}.${repeated.name}`);
  }
}

export function isRepeated({ key }: ScopeColumn, among: readonly ScopeColumn[]): boolean {
  return among.filter((each) => each.key === key).length > 1;
}
