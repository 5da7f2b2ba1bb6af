import { nameKey } from '../../catalog/names.js';
import type { Expression, From, FromGroup, Join } from '../../sql/syntax.js';
import { SheafError } from '../../values/error.js';
import { LIMITS } from '../../values/limits.js';
import { type Expr, termsOf } from '../expr.js';
import { filter, type Plan } from '../plan.js';
import { compareValues } from './comparison.js';
import { bindExpression } from './expression.js';
import { undeclaredField } from './name.js';
import { Scope, type ScopeColumn } from './scope.js';
import { bindSource } from './source.js';

/**
 * A FROM clause is bound in two steps, because ON and the arguments of table functions may name any of its tables:
 * first its names enter the scope, and later its plan is built.
 */
export interface BoundFrom {
  readonly columns: readonly ScopeColumn[];
  /** `conditions` are those of WHERE. A condition of ON that belongs among them is added. */
  build(conditions: Expr[]): Plan;
}

/** Adds the clause's relations to the scope, and returns what builds its plan with WHERE applied. */
export function bindFrom(from: From, scope: Scope): (conditions: readonly Expr[]) => Plan {
  const bound = bindPart(from, scope);
  if (scope.relations.length > LIMITS.joinTables) throw new SheafError(`at most ${LIMITS.joinTables} tables in a join`);
  scope.columns = [...scope.columns, ...bound.columns];
  return (where) => {
    const conditions = [...where];
    return filter(bound.build(conditions), conditions);
  };
}

function bindPart(from: From, scope: Scope): BoundFrom {
  if (from.kind === 'join') return bindJoin(from, scope);
  if (from.kind === 'group') return bindGroup(from, scope);
  const { relation, build } = bindSource(from, scope);
  scope.relations.push(relation);
  return { columns: relation.columns, build };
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
    const terms = termsOf('and', bindExpression(on, scope).expr);
    if (usesOfLater() === before) return terms;
    if (!isInner) throw new SheafError('ON clause references tables to its right');
    conditions.push(...terms);
    return [];
  };
  return {
    columns,
    build(conditions) {
      const on = join.on === undefined ? equalities : bindOn(join.on, conditions);
      return { kind: 'join', type: join.type, left: left.build(conditions), right: right.build(conditions), on };
    },
  };
}

/** USING and NATURAL make one column of two. It stands where the left one did. */
function mergeColumns(
  join: Join,
  left: readonly ScopeColumn[],
  right: readonly ScopeColumn[],
): { columns: ScopeColumn[]; equalities: Expr[] } {
  const isPlain = (column: ScopeColumn): boolean => !column.isHidden && !column.isRest;
  const shared = right.filter(
    (column) => isPlain(column) && left.some((each) => isPlain(each) && each.key === column.key),
  );
  const names = join.natural ? shared.map(({ name }) => name) : (join.using ?? []).map(({ text }) => text);

  let columns = [...left, ...right];
  const equalities = [...new Map(names.map((name) => [nameKey(name), name])).values()].map((name) => {
    const [a, b] = [columnToJoin(left, name), columnToJoin(right, name)];
    const merged: ScopeColumn = {
      ...a,
      value() {
        if (join.type !== 'full') return (join.type === 'right' ? b : a).value();
        const first = a.value();
        return { ...first, expr: { kind: 'coalesce', args: [first.expr, b.value().expr] } };
      },
    };
    columns = columns.filter((column) => column !== b).map((column) => (column === a ? merged : column));
    if (!left.includes(a)) columns.push(merged);
    return compareValues('=', a.value(), b.value());
  });
  return { columns, equalities };
}

function columnToJoin(columns: readonly ScopeColumn[], name: string): ScopeColumn {
  const key = nameKey(name);
  const declared = columns.find((column) => column.key === key);
  if (declared !== undefined) return declared;
  const [rest, another] = columns.filter((column) => column.isRest);
  if (rest === undefined) throw new SheafError(`cannot join using column ${name} - column not present in both tables`);
  if (another !== undefined) throw new SheafError(`ambiguous reference to ${name} in USING()`);
  return { name, key, isHidden: true, value: () => undeclaredField(rest, [name]) };
}
