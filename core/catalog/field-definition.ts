import type { ColumnConstraint, ColumnDefinition, CreateTable } from '../sql/syntax.js';
import { baseTypeName } from '../values/affinity.js';
import { type ColumnType, documentTableType, flexibleType, sqliteType, strictType } from '../values/column-type.js';
import { SheafError } from '../values/error.js';
import { nameKey } from './names.js';
import type { Field, Fields } from './objects.js';
import { collationNamed } from './place.js';

/**
 * `declared` is a table that says STRICT, and `documents` one that is strict because it uses them. `sqlite` is a flexible
 * table that reads the names of types as SQLite does.
 */
export type Strictness = 'sqlite' | 'flexible' | 'declared' | 'documents';

export function strictnessOf({ fields: list, strict, hasSqliteTypes }: CreateTable): Strictness {
  if (strict) return 'declared';
  const holdsNested = ({ fields, type }: ColumnDefinition): boolean =>
    fields !== undefined ||
    type.element !== undefined ||
    (!hasSqliteTypes && ['ARRAY', 'DOCUMENT'].includes(baseTypeName(type.text)));
  if (list === undefined || list.open !== undefined || list.columns.some(holdsNested)) return 'documents';
  return hasSqliteTypes ? 'sqlite' : 'flexible';
}

export function isStrict(strictness: Strictness): boolean {
  return strictness === 'declared' || strictness === 'documents';
}

/** Where a constraint is repeated, the last one counts. */
export function lastConstraint<Kind extends ColumnConstraint['kind']>(
  { constraints }: ColumnDefinition,
  kind: Kind,
): (ColumnConstraint & { readonly kind: Kind }) | undefined {
  return constraints.findLast(
    (constraint): constraint is ColumnConstraint & { kind: Kind } => constraint.kind === kind,
  );
}

/** `parent` is the table's name, or the path of the document that the field is in. */
export function defineField(definition: ColumnDefinition, strictness: Strictness, parent: string): Field {
  return defineAt(`${parent}.${definition.name.text}`, definition, strictness);
}

function defineAt(path: string, definition: ColumnDefinition, strictness: Strictness): Field {
  const list = definition.fields;
  const nested = list?.columns.map((child) => {
    if (lastConstraint(child, 'generated'))
      throw new SheafError(`nested field ${path}.${child.name.text} cannot be generated`);
    return defineField(child, strictness, path);
  });
  return {
    name: definition.name.text,
    declaredType: definition.type.text,
    type: typeOf(definition, strictness, path),
    collation: collationNamed(lastConstraint(definition, 'collate')?.collation),
    collationName: lastConstraint(definition, 'collate')?.collation.text,
    notNull: lastConstraint(definition, 'not null'),
    default: lastConstraint(definition, 'default'),
    nested: nested && fieldsOf(nested, list?.open !== undefined),
    element: definition.type.element && defineElement(`${path}[*]`, definition.type.element, strictness),
  };
}

/** An element's type is the whole point of `ARRAY<…>`, so a name that means nothing is an error there in any table. */
export function defineElement(path: string, definition: ColumnDefinition, strictness: Strictness): Field {
  refuseRowConstraints(path, definition);
  if (lastConstraint(definition, 'default'))
    throw new SheafError(`${path} cannot have a default, since no element is ever missing`);
  const { type, fields } = definition;
  if (fields === undefined && strictType(type.text) === undefined)
    throw new SheafError(
      `unknown datatype for ${path}: "${type.text}". Use TEXT, INTEGER, REAL, BOOLEAN, TIMESTAMP, BLOB, DOCUMENT or ANY`,
    );
  return defineAt(path, definition, strictness);
}

/** Keys, checks and collations apply to one value of a row, which a field of an element is not. */
function refuseRowConstraints(path: string, { constraints, fields }: ColumnDefinition): void {
  const refused =
    constraints.find(
      (each) => each.kind !== 'default' && (each.kind !== 'not null' || each.onConflict !== undefined),
    ) ?? fields?.constraints[0];
  if (refused !== undefined) {
    const forms = 'CHECK (EVERY e IN … SATISFIES … END) on the table, or a unique index on a path through [*]';
    throw new SheafError(`${path} can have only a type, NOT NULL and DEFAULT: for other rules, use ${forms}`);
  }
  for (const field of fields?.columns ?? []) refuseRowConstraints(`${path}.${field.name.text}`, field);
}

function typeOf({ type: { text }, fields }: ColumnDefinition, strictness: Strictness, path: string): ColumnType {
  if (fields !== undefined) {
    if (text === '' || baseTypeName(text) === 'DOCUMENT') return documentTableType('DOCUMENT');
    throw new SheafError(`${path} has nested fields, so its type must be DOCUMENT, not ${text}`);
  }
  if (strictness === 'sqlite') return sqliteType(text);
  if (strictness !== 'declared') return strictness === 'flexible' ? flexibleType(text) : documentTableType(text);
  const type = strictType(text);
  if (type !== undefined) return type;
  throw new SheafError(text === '' ? `missing datatype for ${path}` : `unknown datatype for ${path}: "${text}"`);
}

export function fieldsOf<Member extends Field>(all: readonly Member[], isOpen: boolean): Fields<Member> {
  const byName = new Map<string, Member>();
  for (const field of all) {
    if (byName.has(nameKey(field.name))) throw new SheafError(`duplicate column name: ${field.name}`);
    byName.set(nameKey(field.name), field);
  }
  return { all, byName, isOpen };
}
