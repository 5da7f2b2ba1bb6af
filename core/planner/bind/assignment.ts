import { nameKey, REST_NAME, suggestion } from '../../catalog/names.js';
import type { Field, Table } from '../../catalog/objects.js';
import { findField } from '../../catalog/place.js';
import { fieldNamedBy } from '../../sql/expression-forms.js';
import type * as Syntax from '../../sql/syntax.js';
import { SheafError } from '../../values/error.js';
import { stepOf } from '../../values/path.js';
import type { Expr } from '../expr.js';
import { call, constant, NULL } from '../expr.js';
import { readPathOf, SUBSCRIPT } from '../operators.js';
import type { Project } from '../plan.js';
import type { Assignment } from '../write-plan.js';
import { bindRow, rowOf } from './comparison.js';
import { bindExpression, bindValue } from './expression.js';
import { withErasureCheck } from './quoted-words.js';
import type { Scope } from './scope.js';
import { asStoredValue } from './stored-json.js';
import { withTypeCheck } from './type-checks.js';
import { assignsRowid, withoutTableName } from './write-target.js';

/** What a target of SET or UNSET names. */
interface BoundTarget {
  readonly slot: number;
  /** The undeclared field that the path starts at, if it starts at one. */
  readonly field?: string;
  readonly path: readonly Expr[];
  /** The declaration of the place that it leads to, if that has one. */
  readonly declared?: Field;
  /** The value that is there before the update. */
  old(): Expr;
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
  const changed = [...written.flatMap(({ targets }) => targets), ...unset].map(
    (target) => withoutTableName(target, relation).name.text,
  );
  const assign = ({ slot, field, path }: BoundTarget, value: Expr | undefined): void => {
    assignments.push({ slot, field, pathLength: path.length, isRemoval: value === undefined });
    values.push(...path, ...(value === undefined ? [] : [value]));
  };

  for (const { targets, value } of written) {
    const parts = value.kind === 'row' ? value.items : [value];
    const row =
      value.kind === 'subquery' ? bindRow(value, scope) : rowOf(...parts.map((part) => bindValue(part, scope)));
    prelude.push(...row.prelude.map(({ variable, value: expr }) => ({ variable, expr })));
    if (row.items.length !== targets.length)
      throw new SheafError(`${targets.length} columns assigned ${row.items.length} values`);
    for (const [index, name] of targets.entries()) {
      const target = bindTarget(withoutTableName(name, relation), table, scope);
      const stored = asStoredValue(row.items[index], table, target.declared, target.old);
      const part = parts[index] ?? value;
      const typed = withTypeCheck(stored, target.old, target.declared);
      assign(target, withErasureCheck(typed, part, target.old, changed, scope));
    }
  }
  for (const target of unset) assign(bindTarget(withoutTableName(target, relation), table, scope), undefined);
  return { assignments, values, prelude };
}

function bindTarget({ name, steps }: Syntax.Target, table: Table, scope: Scope): BoundTarget {
  const column = table.columns.byName.get(nameKey(name.text));
  if (column?.generated) throw new SheafError(`cannot UPDATE generated column "${column.name}"`);
  const isRowid = column === undefined && assignsRowid(name, table);
  const slot = isRowid ? 0 : (column?.slot ?? table.restSlot);
  if (slot === undefined) {
    const known = table.columns.all.map((each) => each.name);
    throw new SheafError(`no such column: ${name.text}${suggestion(name.text, known)}`);
  }
  let declared: Field | undefined = column;
  const inner = steps.map((step): Expr => {
    if (step.kind === 'each') throw new SheafError(`cannot assign to ${name.text}[*]: name one element`);
    const named = fieldNamedBy(step);
    declared = named !== undefined && declared?.nested ? findField(declared.nested, named, declared.name) : undefined;
    if (declared !== undefined) return constant(declared.name);
    return step.kind === 'field' ? constant(step.name.text) : bindExpression(step.index, scope).expr;
  });
  const isField = column === undefined && !isRowid && (name.text !== REST_NAME || steps.length > 0);
  const path = isField ? [constant(name.text), ...inner] : inner;
  const old = (): Expr => {
    const [{ columns, rowid }] = scope.relations;
    const root = isRowid
      ? rowid?.()
      : columns.find((each) => (column ? each.key === nameKey(column.name) : each.isRest))?.value();
    return path.reduce((parent, step) => {
      const known = step.kind === 'constant' ? stepOf(step.value) : undefined;
      return known === undefined ? call(SUBSCRIPT, parent, step) : readPathOf(parent, [known]);
    }, root?.expr ?? NULL);
  };
  return { slot, field: isField ? name.text : undefined, path, declared, old };
}
