import { BINARY } from '../../values/collation.js';
import { isInvariant } from '../analysis.js';
import { compare, type Expr, mapArgs, type Variable } from '../expr.js';

/*
 * `a.x = b.y AND b.y = c.z AND c.z < 9` makes the three columns one _class_. Then `a.x = c.z` holds too, so `a` and `c` can be
 * joined without `b`. So do `a.x < 9` and `b.y < 9`, so any of the three tables can be searched first.
 */

/** Every two columns of a class get a condition, so a larger class is left as it was written. */
const MAX_CLASS_SIZE = 6;

/** A condition, and the class that it is about, if any. The conditions of one class say the same thing several times. */
export interface Classified {
  readonly expr: Expr;
  readonly equals?: ReadonlySet<Variable>;
  /** Whether it equates two columns of the class. Otherwise it compares one of them with a value. */
  readonly isJoin?: boolean;
}

/** The conditions, and those that follow from them. `isOwn` says which columns belong to the join's own tables, other than those of a LEFT JOIN. */
export function withEquivalences(conditions: readonly Expr[], isOwn: (variable: Variable) => boolean): Classified[] {
  const classes = new Map<Expr, Set<Variable>>();
  const pairs = new Map(conditions.map((condition) => [condition, equatedColumns(condition, isOwn)]));
  for (const pair of pairs.values()) {
    const merged = new Set(pair?.flatMap((column) => [...(classes.get(column) ?? [column])]));
    for (const column of merged) classes.set(column, merged);
  }
  const isUsable = (columns: ReadonlySet<Variable>): boolean =>
    columns.size <= MAX_CLASS_SIZE && new Set([...columns].map(({ origin }) => origin?.source)).size === columns.size;
  const usable = new Set([...new Set(classes.values())].filter(isUsable));
  if (usable.size === 0) return conditions.map((expr) => ({ expr }));

  const derived: Classified[] = [];
  const written = conditions.map((expr): Classified => {
    const subject = pairs.get(expr)?.[0] ?? comparedColumn(expr, isOwn);
    const equals = subject && classes.get(subject);
    if (equals === undefined || !usable.has(equals)) return { expr };
    if (pairs.get(expr) !== undefined) return { expr, equals, isJoin: true };
    for (const column of equals)
      if (column !== subject) derived.push({ expr: mapArgs(expr, (arg) => (arg === subject ? column : arg)), equals });
    return { expr, equals };
  });
  for (const equals of usable) {
    const columns = [...equals];
    for (const [index, left] of columns.entries()) {
      for (const right of columns.slice(index + 1)) {
        const isWritten = [...pairs.values()].some((pair) => pair?.includes(left) && pair.includes(right));
        if (!isWritten) derived.push({ expr: compare('=', left, right, BINARY), equals, isJoin: true });
      }
    }
  }
  return [...written, ...derived];
}

/** Only in these two kinds of column are equal values the same to every other comparison. */
function kindOf(expr: Expr): 'integer' | 'text' | undefined {
  const origin = expr.kind === 'variable' ? expr.origin : undefined;
  if (origin === undefined || origin.path.length > 0) return undefined;
  const affinity = origin.slot === 0 && origin.source.table.hasRowid ? 'integer' : origin.field?.type.affinity;
  return affinity === 'integer' || affinity === 'text' ? affinity : undefined;
}

function equatedColumns(condition: Expr, isOwn: (variable: Variable) => boolean): Variable[] | undefined {
  if (condition.kind !== 'compare' || condition.operator !== '=' || condition.collation !== BINARY) return undefined;
  const [left, right] = condition.args;
  if (left.kind !== 'variable' || right.kind !== 'variable' || !isOwn(left) || !isOwn(right)) return undefined;
  return kindOf(left) !== undefined && kindOf(left) === kindOf(right) && left !== right ? [left, right] : undefined;
}

/** The column that a condition compares with something which is the same throughout the statement. */
function comparedColumn(condition: Expr, isOwn: (variable: Variable) => boolean): Variable | undefined {
  if (condition.kind !== 'in' && (condition.kind !== 'compare' || condition.operator.startsWith('is')))
    return undefined;
  const [left, right] = condition.args;
  const [column, other] = condition.kind === 'compare' && left.kind !== 'variable' ? [right, left] : [left, right];
  return column.kind === 'variable' && isOwn(column) && isInvariant(other) ? column : undefined;
}

/**
 * Of the conditions that can be tested on a table, those that need to be, and those that count in an estimate. The tables before
 * it already agree on each class, and have passed its comparisons. So one equality with them says it all. The comparisons are still
 * tested, because they may pick an index or shrink a hash table.
 */
export function withoutRepeats(ready: readonly Classified[]): { readonly tested: Expr[]; readonly counted: Expr[] } {
  const joinOf = ({ equals }: Classified): Classified | undefined =>
    equals && ready.find((each) => each.isJoin && each.equals === equals);
  const tested = ready.filter((condition) => !condition.isJoin || joinOf(condition) === condition);
  const counted = tested.filter((condition) => (joinOf(condition) ?? condition) === condition);
  return { tested: tested.map(({ expr }) => expr), counted: counted.map(({ expr }) => expr) };
}
