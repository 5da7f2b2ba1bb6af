import { nameKey, REST_NAME, suggestion } from '../../catalog/names.js';
import type { Table } from '../../catalog/objects.js';
import type * as Syntax from '../../sql/syntax.js';
import { SheafError } from '../../values/error.js';
import type { Expr } from '../expr.js';
import { constant, NULL } from '../expr.js';
import { readPathOf } from '../operators.js';
import type { Project } from '../plan.js';
import type { Assignment } from '../write-plan.js';
import { bindRow, rowOf } from './comparison.js';
import type { ExpandedTarget, Reached } from './element-assignment.js';
import {
  bindEdits,
  checkElementTargets,
  expandTarget,
  follow,
  isPerElement,
  refuseWholeArray,
} from './element-assignment.js';
import { bindValue } from './expression.js';
import { withErasureCheck } from './quoted-words.js';
import type { Scope, Typed } from './scope.js';
import { asStoredValue } from './stored-json.js';
import { withTypeCheck } from './type-checks.js';
import { assignsRowid, withoutTableName } from './write-target.js';

/** The column, or the undeclared field, that a target of SET or UNSET starts at. */
interface Root extends Reached {
  readonly slot: number;
  readonly field?: string;
}

/** The SET and UNSET clauses of an update or an upsert. The table that they change is the first relation of the scope. */
export function bindAssignments(
  written: readonly Syntax.Assignment[],
  unset: readonly Syntax.Target[],
  table: Table,
  scope: Scope,
): { assignments: Assignment[]; values: Expr[]; prelude: Project['definitions'] } {
  const assignments: Assignment[] = [];
  const values: Expr[] = [];
  const prelude: Project['definitions'][number][] = [];
  const [relation] = scope.relations;
  const expanded = (target: Syntax.Target): ExpandedTarget => withoutTableName(expandTarget(target), relation);
  const items = [...written.flatMap(({ targets }) => targets), ...unset].map((target) => ({
    written: target,
    target: expanded(target),
    isRemoval: unset.includes(target),
  }));
  checkElementTargets(items);
  const changed = items.map(({ target }) => target.name.text);

  /** `bind` gives the value for a place, or nothing for a removal. */
  const assign = (target: ExpandedTarget, bind: (place: Reached, scope: Scope) => Expr | undefined): void => {
    const root = bindRoot(target, table, scope);
    const { slot, field } = root;
    const pathLength = root.path.length + target.steps.length;
    if (isPerElement(target)) {
      assignments.push({ slot, field, pathLength, isRemoval: false, isPerElement: true });
      values.push(bindEdits(root, target, scope, bind));
      return;
    }
    const place = target.steps.reduce<Reached>(
      (from, step) => (step.kind === 'each' ? from : follow(from, step, scope)),
      root,
    );
    const value = bind(place, scope);
    assignments.push({ slot, field, pathLength, isRemoval: value === undefined });
    values.push(...place.path, ...(value === undefined ? [] : [value]));
  };
  const checked = (value: Typed, part: Syntax.Expression, { declared, old }: Reached, inner: Scope): Expr => {
    const typed = withTypeCheck(asStoredValue(value, table, declared, old), old, declared);
    return withErasureCheck(typed, part, old, changed, inner);
  };

  for (const { targets: named, value } of written) {
    const targets = named.map(expanded);
    const parts = value.kind === 'row' ? value.items : [value];
    if (targets.some(isPerElement)) {
      if (parts.length !== targets.length)
        throw new SheafError(
          'the elements of an array cannot take a row from a subquery: assign each field on its own',
        );
      for (const [index, target] of targets.entries()) {
        const part = parts[index];
        if (isPerElement(target)) refuseWholeArray(target, part);
        assign(target, (place, inner) => checked(bindValue(part, inner), part, place, inner));
      }
      continue;
    }
    const row =
      value.kind === 'subquery' ? bindRow(value, scope) : rowOf(...parts.map((part) => bindValue(part, scope)));
    prelude.push(...row.prelude.map(({ variable, value: expr }) => ({ variable, expr })));
    if (row.items.length !== targets.length)
      throw new SheafError(`${targets.length} columns assigned ${row.items.length} values`);
    for (const [index, target] of targets.entries())
      assign(target, (place) => checked(row.items[index], parts[index] ?? value, place, scope));
  }
  for (const target of unset) assign(expanded(target), () => undefined);
  return { assignments, values, prelude };
}

function bindRoot({ name, steps }: Syntax.Target, table: Table, scope: Scope): Root {
  const column = table.columns.byName.get(nameKey(name.text));
  if (column?.generated) throw new SheafError(`cannot UPDATE generated column "${column.name}"`);
  const isRowid = column === undefined && assignsRowid(name, table);
  const slot = isRowid ? 0 : (column?.slot ?? table.restSlot);
  if (slot === undefined) {
    const known = table.columns.all.map((each) => each.name);
    throw new SheafError(`no such column: ${name.text}${suggestion(name.text, known)}`);
  }
  const isField = column === undefined && !isRowid && (name.text !== REST_NAME || steps.length > 0);
  const old = (): Expr => {
    const [{ columns, rowid }] = scope.relations;
    const root = isRowid
      ? rowid?.()
      : columns.find((each) => (column ? each.key === nameKey(column.name) : each.isRest))?.value();
    return readPathOf(root?.expr ?? NULL, isField ? [name.text] : []);
  };
  return {
    table,
    slot,
    field: isField ? name.text : undefined,
    path: isField ? [constant(name.text)] : [],
    declared: column,
    old,
  };
}
