import { nameKey } from '../../catalog/names.js';
import type { Join } from '../../sql/syntax.js';
import { SheafError } from '../../values/error.js';
import type { Expr } from '../expr.js';
import { compareValues } from './comparison.js';
import { undeclaredField } from './name.js';
import type { ScopeColumn } from './scope.js';

export function keepsRight({ type }: Join): boolean {
  return type === 'right' || type === 'full';
}

/** USING and NATURAL make one column of two. It stands where the left one did. */
export function mergeColumns(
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
    if (keepsRight(join) && left.some((column) => column.key === a.key && column !== a)) throw ambiguous(name);
    const earlier = a.merged?.columns ?? [a];
    const merged: ScopeColumn = {
      ...a,
      merged: { columns: [...earlier, b], replaced: keepsRight(join) ? earlier : (a.merged?.replaced ?? []) },
      value() {
        if (join.type !== 'full') return (join.type === 'right' ? b : a).value();
        const [first, second] = [a.value(), b.value()];
        const isMixed = first.isMixed || second.isMixed || first.affinity !== second.affinity;
        return { ...first, isMixed, expr: { kind: 'coalesce', args: [first.expr, second.expr] } };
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
  if (another !== undefined) throw ambiguous(name);
  return { name, key, isHidden: true, value: () => undeclaredField(rest, [name]) };
}

function ambiguous(name: string): SheafError {
  return new SheafError(`ambiguous reference to ${name} in USING()`);
}
