import { constraintsIn, namedConstraints, type Placed, pathsIn, SUFFIXES } from '../../catalog/constraint-names.js';
import { isSameName, nameKey, suggestion } from '../../catalog/names.js';
import { namesOfTarget } from '../../catalog/place.js';
import type { Name, TableConstraint } from '../../sql/syntax.js';
import { SheafError } from '../../values/error.js';
import type { TableText } from './alter-text.js';

/** The table's own columns that a constraint concerns. One on a nested field concerns the column that holds it. */
function columnsOf({ constraint, path }: Placed, table: string): string[] {
  const paths = path.length > 0 ? [path] : [];
  if (path.length === 0 && constraint.kind === 'foreign key') paths.push(...constraint.columns.map(namesOfTarget));
  if (path.length === 0 && 'terms' in constraint)
    paths.push(...constraint.terms.flatMap(({ expression }) => pathsIn(expression)));
  if (path.length <= 1 && constraint.kind === 'check') paths.push(...pathsIn(constraint.expression));
  const names = paths.map(([first, second]) => (second !== undefined && isSameName(first, table) ? second : first));
  return [...new Map(names.map((name) => [nameKey(name), name])).values()];
}

/** Each constraint, in the order of the table's text, with the name that DROP CONSTRAINT knows it by. */
export function listConstraints({ definition }: TableText): { name: string; kind: string; columns: string[] }[] {
  return [...namedConstraints(definition).values()]
    .filter(({ constraint }) => constraint.kind === 'primary key' || constraint.kind in SUFFIXES)
    .sort((a, b) => a.constraint.start - b.constraint.start)
    .map((named) => ({
      name: named.name,
      kind: named.constraint.kind === 'references' ? 'foreign key' : named.constraint.kind,
      columns: columnsOf(named, definition.name.text),
    }));
}

/** `written` is the constraint's text. */
export function addConstraint(text: TableText, { name }: TableConstraint, written: string): TableText {
  const isTaken = ({ constraint }: Placed): boolean =>
    name !== undefined && constraint.name !== undefined && isSameName(constraint.name.text, name.text);
  if (constraintsIn(text.definition.fields).some(isTaken))
    throw new SheafError(`constraint ${name?.text} already exists`);
  return text.withConstraint(written);
}

export function dropConstraint(text: TableText, name: Name, ifExists: boolean): TableText {
  const named = namedConstraints(text.definition);
  const found = named.get(nameKey(name.text));
  if (found === undefined) {
    if (ifExists) return text;
    throw new SheafError(`no such constraint: ${name.text}${suggestion(name.text, named.keys())}`);
  }
  const { constraint, owner } = found;
  // As in SQLite, a default, a collation or a generated value is no constraint, and loses only its name.
  const isLabelOnly = ['default', 'collate', 'generated'].includes(constraint.kind);
  const end = isLabelOnly ? (constraint.name ?? constraint).end : constraint.end;
  return text.without({ start: constraint.start, end }, owner);
}
