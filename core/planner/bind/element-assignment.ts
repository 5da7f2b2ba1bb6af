import { isSameName, REST_NAME } from '../../catalog/names.js';
import type { Field, Table } from '../../catalog/objects.js';
import { findField } from '../../catalog/place.js';
import { fieldNamedBy } from '../../sql/expression-forms.js';
import type * as Syntax from '../../sql/syntax.js';
import { childExpressions, walk } from '../../sql/walk.js';
import { SheafError } from '../../values/error.js';
import { elementsOf, stepOf } from '../../values/path.js';
import { isArray } from '../../values/value.js';
import type { Expr } from '../expr.js';
import { call, callWith, constant, joinTerms, TRUE, variable } from '../expr.js';
import { pure, readPathOf, SUBSCRIPT } from '../operators.js';
import { bindExpression, bindOperand } from './expression.js';
import { quotedWordChecks } from './quoted-words.js';
import { Scope } from './scope.js';

/*
 * Items of SET and UNSET that change the elements of an array in place:
 *
 *   SET l.n = l.n + 1 FOR l IN lines WHEN l.sku = 'a' END
 *   SET lines[*].n = 0
 *
 * Both are read as a path through `[*]`, where the first has a name for that step. The item is bound to an expression over
 * the old row, which gives a list of edits such as [['lines', 0, 'n', 2], ['lines', 3, 'n', 8]]. The update then makes
 * them. So every item sees the row as it was, as in any UPDATE, and several items can change one array.
 */

/** A step of a target. `variable` is the name that a FOR gives to the elements of a `[*]`. */
export type TargetStep = Syntax.PathStep & { readonly variable?: Syntax.Name };

export interface ExpandedTarget extends Syntax.Target {
  readonly steps: readonly TargetStep[];
}

/** The target as a path from the row: `l.n FOR l IN lines` is `lines[*].n`. */
export function expandTarget(target: Syntax.Target): ExpandedTarget {
  if (target.loop === undefined) return target;
  const unused = [...target.loop.levels];
  let { name } = target;
  let steps: readonly TargetStep[] = target.steps;
  while (unused.length > 0) {
    const found = unused.findIndex(({ variable }) => isSameName(variable.text, name.text));
    if (found < 0) {
      const [{ variable, array }] = unused;
      const form = `SET ${variable.text}.field = … FOR ${variable.text} IN ${array.name.text} END`;
      throw new SheafError(`FOR ${variable.text} must change its own elements, and not ${name.text}: write ${form}`);
    }
    const [{ variable, array }] = unused.splice(found, 1);
    // `FOR t IN tags[*]` means `FOR t IN tags`.
    const toArray = array.steps.at(-1)?.kind === 'each' ? array.steps.slice(0, -1) : array.steps;
    steps = [...toArray, { kind: 'each', variable }, ...steps];
    name = array.name;
  }
  return { ...target, name, steps };
}

export function isPerElement({ steps }: Syntax.Target): boolean {
  return steps.some(({ kind }) => kind === 'each');
}

/** Where a path has got to: the steps that lead there, and the value that is there before the update. */
export interface Reached {
  readonly table: Table;
  readonly path: readonly Expr[];
  readonly declared?: Field;
  old(): Expr;
}

/** Follows one step that is not `[*]`. */
export function follow(from: Reached, step: Exclude<Syntax.PathStep, { kind: 'each' }>, scope: Scope): Reached {
  const named = fieldNamedBy(step);
  const fields = from.declared?.nested;
  const declared =
    named !== undefined && fields ? findField(fields, named, from.declared.name || 'element') : undefined;
  const written = step.kind === 'field' ? constant(step.name.text) : bindExpression(step.index, scope).expr;
  const index = declared === undefined ? written : constant(declared.name);
  const known = index.kind === 'constant' ? stepOf(index.value) : undefined;
  return {
    table: from.table,
    path: [...from.path, index],
    declared: declared ?? (named === undefined ? from.declared?.element : undefined),
    old: () => (known === undefined ? call(SUBSCRIPT, from.old(), index) : readPathOf(from.old(), [known])),
  };
}

const POSITIONS = pure('positions', (array) => (isArray(array) ? array.map((_, position) => position) : []));
const EDIT = pure('edit', (...parts) => parts);
const FLATTEN = pure('flatten', (lists) => elementsOf(lists).flatMap(elementsOf));

/**
 * The list of edits for a target whose `steps` go on from `start`. `bindValue` gives the value for one element, or nothing
 * if the edits are removals. Where a `[*]` meets no array, there are no edits.
 */
export function bindEdits(
  start: Reached,
  { steps, loop }: Pick<ExpandedTarget, 'steps' | 'loop'>,
  scope: Scope,
  bindValue: (place: Reached, scope: Scope) => Expr | undefined,
): Expr {
  let place = start;
  for (const [index, step] of steps.entries()) {
    if (step.kind !== 'each') {
      place = follow(place, step, scope);
      continue;
    }
    const [array, position, element] = [
      variable('array'),
      variable('position'),
      variable(step.variable?.text ?? 'element'),
    ];
    const field = place.declared?.element;
    const declared = field && { table: place.table, field };
    const inner = step.variable
      ? scope.naming(step.variable.text, { expr: element, affinity: 'blob', declared })
      : scope;
    const reached = { table: place.table, path: [...place.path, position], declared: field, old: () => element };
    const edits = bindEdits(reached, { steps: steps.slice(index + 1), loop }, inner, bindValue);
    const ofElement: Expr = { kind: 'let', variable: element, args: [call(SUBSCRIPT, array, position), edits] };
    const all = call(FLATTEN, { kind: 'map', variable: position, args: [call(POSITIONS, array), TRUE, ofElement] });
    return { kind: 'let', variable: array, args: [place.old(), all] };
  }
  const value = bindValue(place, scope);
  const edits = call(EDIT, callWith(EDIT, value === undefined ? place.path : [...place.path, value]));
  if (loop?.condition === undefined) return edits;
  const chooser = new Scope({ ...scope.surroundings, choosesRows: true }, scope);
  const conditions = [bindOperand(loop.condition, chooser), ...quotedWordChecks(loop.condition, chooser)];
  return { kind: 'case', args: [joinTerms('and', conditions), edits, constant([])] };
}

/** `SET lines[*].n = lines[*].n + 1` would give each element the whole array of them. */
export function refuseWholeArray(target: Syntax.Target, value: Syntax.Expression): void {
  if (value.kind === 'unary' || value.kind === 'binary')
    for (const operand of childExpressions(value)) refuseWholeArray(target, operand);
  if (target.loop !== undefined || value.kind !== 'path' || !value.steps.some(({ kind }) => kind === 'each')) return;
  const form = `SET e.n = e.n + 1 FOR e IN ${target.name.text} END`;
  throw new SheafError(
    `a path through [*] is an array, and not each element's own value: name the element, as in ${form}`,
  );
}

/** Refuses the lists of items in which one would change something other than what it appears to. They are in the order of their effects. */
export function checkElementTargets(
  items: readonly { readonly written: Syntax.Target; readonly target: ExpandedTarget; readonly isRemoval: boolean }[],
): void {
  for (const [index, { written, target }] of items.entries()) {
    if (!isPerElement(target)) continue;
    const name = written.name.text;
    const stray = written.loop && items.find((each) => !each.written.loop && isSameName(each.written.name.text, name));
    if (stray && !isSameName(name, target.name.text))
      throw new SheafError(
        `FOR ${name} applies to one item only: repeat it after each, or write (${name}.a, ${name}.b) = (1, 2) FOR …`,
      );
    if (items.slice(0, index).some((earlier) => mayMoveElements(earlier.target, earlier.isRemoval, target))) {
      throw new SheafError(
        `cannot change the elements of an array in ${target.name.text} after replacing it or removing elements from it: use two statements`,
      );
    }
  }
}

/** Whether changing `earlier` may move the elements that `later` has found by their positions in the old row. */
function mayMoveElements(earlier: ExpandedTarget, isRemoval: boolean, later: ExpandedTarget): boolean {
  if (earlier.name.text === REST_NAME) return true;
  const toLastArray = later.steps.findLastIndex(({ kind }) => kind === 'each');
  if (!isSameName(earlier.name.text, later.name.text) || earlier.steps.length > toLastArray + Number(isRemoval))
    return false;
  return earlier.steps.every((step, index) => {
    const [a, b] = [fieldNamedBy(step), fieldNamedBy(later.steps[index])];
    return a === undefined || b === undefined || isSameName(a, b);
  });
}

/** `SET l.n = 0 FOR l IN lines END WHERE l.sku = 'a'` would look for a field `l` in an open table's rows. */
export function refuseElementsInWhere({ assignments, unset, where }: Syntax.Update, scope: Scope): void {
  const levels = [...assignments.flatMap(({ targets }) => targets), ...unset].flatMap(({ loop }) => loop?.levels ?? []);
  if (where === undefined || levels.length === 0) return;
  walk(where, {
    expression(part) {
      if (part.kind !== 'reference' || !scope.surroundings.statement.undeclared.has(part)) return;
      const [{ text }] = part.names;
      if (levels.some(({ variable, array }) => isSameName(variable.text, text) && !isSameName(array.name.text, text)))
        throw new SheafError(
          `${text} names an element only up to END: to choose elements, write FOR ${text} IN … WHEN … END`,
        );
    },
  });
}
