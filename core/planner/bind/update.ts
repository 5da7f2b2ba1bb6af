import type * as Syntax from '../../sql/syntax.js';
import { SheafError } from '../../values/error.js';
import type { Expr } from '../expr.js';
import { filter, ONE_ROW, type Plan, project } from '../plan.js';
import type { DeletePlan, UpdatePlan } from '../write-plan.js';
import { bindAssignments } from './assignment.js';
import { refuseElementsInWhere } from './element-assignment.js';
import { bindExpression } from './expression.js';
import { bindFrom } from './from.js';
import { collatedAs, limited, positionNamedBy, sorted, sortTerm } from './ordering.js';
import { quotedWordChecks } from './quoted-words.js';
import { checkNamesakes, isRepeated } from './result-columns.js';
import { type Relation, Scope, type Surroundings } from './scope.js';
import { bindCondition } from './select.js';
import { bindReturning, bindWriteTarget, enterWrite } from './write-target.js';

export function bindDelete(syntax: Syntax.Delete, outer: Surroundings, parent?: Scope): DeletePlan {
  const surroundings = enterWrite(syntax, outer);
  const { table, view, relation, plan, identity } = bindWriteTarget(syntax, surroundings);
  const scope = new Scope(surroundings, parent).add(relation);
  return {
    kind: 'delete',
    table,
    view,
    source: { plan: chooseRows(plan, syntax, scope, identity), outputs: identity() },
    deletesAll: syntax.where === undefined && syntax.limit === undefined,
    returning: bindReturning(syntax.returning, table, surroundings),
  };
}

export function bindUpdate(syntax: Syntax.Update, outer: Surroundings, parent?: Scope): UpdatePlan {
  const surroundings = enterWrite(syntax, outer);
  const { table, view, relation, plan, identity, source } = bindWriteTarget(syntax, surroundings);
  const scope = new Scope(surroundings, parent).add(relation);
  const joined: Plan =
    syntax.from === undefined
      ? plan
      : { kind: 'join', type: 'inner', left: plan, right: bindJoined(syntax.from, scope), on: [] };
  const rows = chooseRows(joined, syntax, scope, identity);
  refuseElementsInWhere(syntax, scope);
  const { assignments, values, prelude } = bindAssignments(syntax.assignments, syntax.unset, table, scope);
  const clauses = {
    table,
    view,
    policy: syntax.policy,
    assignments,
    returning: bindReturning(syntax.returning, table, surroundings),
  };
  if (source === undefined || syntax.from !== undefined) {
    return {
      kind: 'update',
      ...clauses,
      source: { plan: project(rows, prelude), outputs: [...identity(), ...values] },
    };
  }
  return {
    kind: 'update',
    ...clauses,
    source: { plan: rows, outputs: identity() },
    values: { plan: project(ONE_ROW, prelude), outputs: values, sources: [source] },
  };
}

/** The FROM clause of an UPDATE. SQLite reads it as `SELECT *`, so it must be clear in columns that nothing uses too. */
function bindJoined(from: Syntax.From, scope: Scope): Plan {
  const [target] = scope.relations;
  const build = bindFrom(from, scope);
  const relations = scope.relations.slice(1);
  const columns = scope.columns.slice(target.columns.length);
  const isTarget = ({ key, columns: [{ declaration }] }: Relation): boolean =>
    key === target.key && declaration !== undefined && declaration === target.columns[0].declaration;
  if (from.kind === 'table' && isTarget(relations[0]))
    throw new SheafError(`target object/alias may not appear in FROM clause: ${(from.alias ?? from.name).text}`);
  checkNamesakes(relations, columns);
  const ambiguous = columns.find((column) => column.merged !== undefined && isRepeated(column, columns));
  if (ambiguous !== undefined) throw new SheafError(`ambiguous column name: ${ambiguous.name}`);
  return build([]);
}

/** A number in ORDER BY names a part of the row's key, since that is what the write selects. */
function chooseRows(
  input: Plan,
  { where, orderBy, limit }: Syntax.Update | Syntax.Delete,
  scope: Scope,
  identity: () => Expr[],
): Plan {
  const terms = orderBy.map((term, index) => {
    const position = positionNamedBy(term.expression, 'ORDER BY', index, identity().length);
    const value =
      position === undefined
        ? bindExpression(term.expression, scope)
        : collatedAs(term.expression, { expr: identity()[position] });
    return sortTerm(value, term);
  });
  const conditions = [...bindCondition(where, scope), ...quotedWordChecks(where, scope)];
  return limited(sorted(filter(input, conditions), terms), limit, scope.surroundings, scope);
}
