import { nameKey } from '../../catalog/names.js';
import type { Expression, From, FromGroup, Join } from '../../sql/syntax.js';
import { SheafError } from '../../values/error.js';
import { LIMITS } from '../../values/limits.js';
import { defines, freeVariables } from '../analysis.js';
import { type Expr, termsOf } from '../expr.js';
import { filter, type Plan } from '../plan.js';
import { bindOperand } from './expression.js';
import { Scope, type ScopeColumn } from './scope.js';
import { bindSource } from './source.js';
import { keepsRight, mergeColumns } from './using.js';

/**
 * A FROM clause is bound in two steps, because ON and the arguments of table functions may name any of its tables:
 * first its names enter the scope, and later its plan is built.
 */
export interface BoundFrom {
  readonly columns: readonly ScopeColumn[];
  /**
   * `where` holds the conditions of WHERE, and a condition of ON that belongs among them is added.
   * `around` holds those of the joins that this is part of, and that its rows must meet.
   */
  build(where: Expr[], around: readonly Expr[]): Plan;
}

/** Adds the clause's relations to the scope, and returns what builds its plan with WHERE applied. */
export function bindFrom(from: From, scope: Scope): (conditions: readonly Expr[]) => Plan {
  const bound = bindPart(from, scope);
  if (scope.relations.length > LIMITS.joinTables) throw new SheafError(`at most ${LIMITS.joinTables} tables in a join`);
  scope.columns = [...scope.columns, ...bound.columns];
  return (where) => {
    const conditions = [...where];
    scope.isJoining = true;
    const plan = bound.build(conditions, []);
    scope.isJoining = false;
    return filter(plan, conditions);
  };
}

function bindPart(from: From, scope: Scope): BoundFrom {
  if (from.kind === 'join') return bindJoin(from, scope);
  if (from.kind === 'group') return bindGroup(from, scope);
  const { relation, build } = bindSource(from, scope);
  scope.relations.push(relation);
  return { columns: relation.columns, build: (where, around) => build([...around, ...where]) };
}

function bindGroup({ from, alias }: FromGroup, scope: Scope): BoundFrom {
  if (from.kind !== 'join') return bindPart(alias === undefined ? from : { ...from, alias }, scope);
  if (alias === undefined && scope.relations.length === 0) return bindPart(from, scope);
  // The joins inside see only one another's tables.
  const inner = new Scope(scope.surroundings, scope.parent);
  const build = bindFrom(from, inner);
  scope.relations.push(...inner.relations);
  if (alias !== undefined) scope.relations.push({ key: nameKey(alias.text), columns: inner.columns, uses: 0 });
  return { columns: inner.columns, build: () => build([]) };
}

function bindJoin(join: Join, scope: Scope): BoundFrom {
  if (scope.relations.length > LIMITS.joinTables) throw new SheafError(`at most ${LIMITS.joinTables} tables in a join`);
  const left = bindPart(join.left, scope);
  const right = bindPart(join.right, scope);
  const { columns, equalities } = mergeColumns(join, left.columns, right.columns);
  const relationCount = scope.relations.length;
  const isInner = join.type === 'inner' || join.type === 'cross';

  const bindOn = (on: Expression, conditions: Expr[]): Expr[] => {
    const usesOfLater = (): number => scope.relations.slice(relationCount).reduce((sum, { uses }) => sum + uses, 0);
    const before = usesOfLater();
    const terms = termsOf('and', bindOperand(on, scope));
    if (usesOfLater() === before) return terms;
    if (!isInner) throw new SheafError('ON clause references tables to its right');
    conditions.push(...terms);
    return [];
  };
  return {
    columns,
    build(where, around) {
      const { type } = join;
      const on = join.on === undefined ? equalities : bindOn(join.on, where);
      const first = left.build(where, isInner ? [...around, ...on] : around);
      const second = right.build(where, keepsRight(join) ? around : [...around, ...on]);
      if (keepsRight(join) && (dependsOn(first, second) || dependsOn(second, first)))
        throw new SheafError(`a table function on one side of a ${type.toUpperCase()} JOIN cannot use the other side`);
      return { kind: 'join', type, left: first, right: second, on };
    },
  };
}

function dependsOn(plan: Plan, other: Plan): boolean {
  return [...freeVariables(plan)].some((variable) => defines(other, variable));
}
