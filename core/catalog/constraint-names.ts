import type {
  ColumnConstraint,
  ColumnDefinition,
  CreateTable,
  Expression,
  FieldList,
  Name,
  TableConstraint,
} from '../sql/syntax.js';
import { walk } from '../sql/walk.js';
import { isSameName, nameKey } from './names.js';
import type { Table } from './objects.js';
import { namesOfTarget } from './place.js';

export type Constraint = ColumnConstraint | TableConstraint;

export interface Placed {
  readonly constraint: Constraint;
  readonly owner: ColumnDefinition | FieldList;
  /** The path to its column, or to its list. */
  readonly path: readonly string[];
}

type Named = Placed & { readonly name: string };

export const SUFFIXES: Partial<Record<Constraint['kind'], string>> = {
  unique: 'key',
  references: 'fkey',
  'foreign key': 'fkey',
  check: 'check',
  'not null': 'not_null',
};

export function constraintsIn(list: FieldList | undefined, within: readonly string[] = []): Placed[] {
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

export function pathsIn(expression: Expression): string[][] {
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
export function namedConstraints({ name: table, fields }: CreateTable): Map<string, Named> {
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

const namesByTable = new WeakMap<Table, Named[]>();

function nameWhere(table: Table, isWanted: (named: Named) => boolean): string | undefined {
  const all = namesByTable.get(table) ?? [...namedConstraints(table.definition).values()];
  namesByTable.set(table, all);
  return all.find(isWanted)?.name;
}

/** The name that DROP CONSTRAINT takes for the constraint that is written from this offset of the table's text. */
export function constraintNameAt(table: Table, { start }: { readonly start: number }): string | undefined {
  return nameWhere(table, ({ constraint }) => constraint.start === start);
}

/** The name of what keeps a column or a nested field from being NULL: its NOT NULL, or else the primary key. */
export function notNullName(table: Table, place: string): string | undefined {
  const own = nameWhere(
    table,
    ({ constraint, path }) => constraint.kind === 'not null' && isSameName(path.join('.'), place),
  );
  return own ?? (table.primaryKey && constraintNameAt(table, table.primaryKey));
}
