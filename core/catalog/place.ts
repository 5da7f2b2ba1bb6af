import type { Expression, Name, Target } from '../sql/syntax.js';
import { BINARY, type Collation, findCollation } from '../values/collation.js';
import { SheafError } from '../values/error.js';
import { nameKey, suggestion } from './names.js';
import type { Field, Fields, Layout, Place } from './objects.js';

/** The place that a column's name and field names after it lead to, or `undefined` if the table can have no such column. */
export function findPlace(table: Layout, [first, ...rest]: readonly string[]): Place | undefined {
  const column = table.columns.byName.get(nameKey(first));
  if (column === undefined) {
    const path = [first, ...rest];
    return table.restSlot === undefined ? undefined : { slot: table.restSlot, path, name: path.join('.') };
  }
  const path: string[] = [];
  let field: Field | undefined = column;
  for (const name of rest) {
    field = field?.nested && findField(field.nested, name, [column.name, ...path].join('.'));
    path.push(field?.name ?? name);
  }
  return { slot: column.slot, path, name: [column.name, ...path].join('.'), field };
}

/** A nested field's declaration. It is an error to name one that closed declarations rule out. */
export function findField(fields: Fields, name: string, parent: string): Field | undefined {
  const field = fields.byName.get(nameKey(name));
  if (field !== undefined || fields.isOpen) return field;
  const known = fields.all.map((declared) => declared.name);
  throw new SheafError(`no such field: ${parent}.${name}${suggestion(name, known)}`);
}

/** The names of a target that is a column or a path of fields. */
export function namesOfTarget({ name, steps }: Target): string[] {
  return [name.text].concat(
    steps.map((step) => {
      if (step.kind === 'field') return step.name.text;
      throw new SheafError(`a key cannot name an element of ${name.text}`);
    }),
  );
}

/** The names of an expression that is just names. */
export function namesOfExpression(expression: Expression): string[] | undefined {
  if (expression.kind === 'reference') return expression.names.map((name) => name.text);
  return expression.kind === 'bracket' ? [expression.name.text] : undefined;
}

/** An expression that reads the place. It is not part of any SQL text. */
export function referenceTo(names: readonly string[]): Expression {
  return { kind: 'reference', names: names.map((text) => ({ text, quote: '"', start: 0, end: 0 })), start: 0, end: 0 };
}

export function collationNamed(name: Name | undefined): Collation {
  const collation = name === undefined ? BINARY : findCollation(name.text);
  if (collation === undefined)
    throw new SheafError(`no such collation sequence: ${name?.text}`, 'SQLITE_ERROR_MISSING_COLLSEQ');
  return collation;
}
