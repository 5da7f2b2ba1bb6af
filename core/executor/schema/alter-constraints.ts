import { isSameName, nameKey, suggestion } from '../../catalog/names.js';
import { namesOfTarget } from '../../catalog/place.js';
import type {
  ColumnConstraint,
  ColumnDefinition,
  CreateTable,
  Expression,
  FieldList,
  Name,
  TableConstraint,
} from '../../sql/syntax.js';
import { walk } from '../../sql/walk.js';
import { SheafError } from '../../values/error.js';
import type { TableText } from './alter-text.js';

type Constraint = ColumnConstraint | TableConstraint;

interface Placed {
  readonly constraint: Constraint;
  readonly owner: ColumnDefinition | FieldList;
  /** The path to its column, or to its list. */
  readonly path: readonly string[];
}

type Named = Placed & { readonly name: string };

const SUFFIXES: Partial<Record<Constraint['kind'], string>> = {
  unique: 'key',
  references: 'fkey',
  'foreign key': 'fkey',
  check: 'check',
  'not null': 'not_null',
};

function constraintsIn(list: FieldList | undefined, within: readonly string[] = []): Placed[] {
  if (list === undefined) return [];
  const inline = list.columns.flatMap((owner) => {
    const path = [...within, owner.name.text];
    return [
      ...constraintsIn(owner.fields, path),
      ...owner.constraints.map((constraint) => ({ constraint, owner, path })),
    ];
  });
  return [...inline, ...list.constraints.map((constraint) => ({ constraint, owner: list, path: within }))];
}

/** A CHECK may also inherit the name of a constraint before it, but only for its error message. */
function ownName({ name, start }: Constraint): Name | undefined {
  return name !== undefined && name.start >= start ? name : undefined;
}

function pathsIn(expression: Expression): string[][] {
  const paths: string[][] = [];
  walk(expression, {
    expression(part) {
      if (part.kind === 'reference') paths.push(part.names.map(({ text }) => text));
      if (part.kind === 'bracket') paths.push([part.name.text]);
    },
  });
  return paths;
}

function referencesIn(expression: Expression): string[] {
  return [...new Set(pathsIn(expression).map((path) => path.join('_')))];
}

/** The columns that a constraint of the table is named after. */
function subjectsOf(constraint: Constraint): string[] {
  if ('terms' in constraint) return constraint.terms.flatMap(({ expression }) => referencesIn(expression));
  if (constraint.kind === 'foreign key') return constraint.columns.flatMap(namesOfTarget);
  const read = constraint.kind === 'check' ? referencesIn(constraint.expression) : [];
  return read.length === 1 ? read : [];
}

function defaultName(table: string, { constraint, owner, path }: Placed): string | undefined {
  if (constraint.kind === 'primary key') return `${table}_pkey`;
  const suffix = SUFFIXES[constraint.kind];
  return suffix && [table, ...path, ...('columns' in owner ? subjectsOf(constraint) : []), suffix].join('_');
}

/**
 * Every constraint that can be dropped, by name. One without a name has the one that PostgreSQL would give it:
 * `users_pkey`, `users_email_key`, `posts_user_id_fkey` or `users_age_check`, and a number after that if it is taken.
 */
function namedConstraints({ name: table, fields }: CreateTable): Map<string, Named> {
  const all = constraintsIn(fields);
  const named = new Map<string, Named>();
  for (const placed of all.toReversed()) {
    const name = ownName(placed.constraint);
    if (name !== undefined) named.set(nameKey(name.text), { ...placed, name: name.text });
  }
  for (const placed of all) {
    const stem = ownName(placed.constraint) === undefined ? defaultName(table.text, placed) : undefined;
    if (stem === undefined) continue;
    let name = stem;
    for (let number = 1; named.has(nameKey(name)); number++) name = `${stem}${number}`;
    named.set(nameKey(name), { ...placed, name });
  }
  return named;
}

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
