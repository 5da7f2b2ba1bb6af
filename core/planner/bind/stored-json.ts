import { strictnessOf } from '../../catalog/field-definition.js';
import type { Field, Table } from '../../catalog/objects.js';
import { isNested } from '../../values/value.js';
import type { Expr } from '../expr.js';
import { call } from '../expr.js';
import { JSON_TO_NESTED, JSON_TO_VALUE, pure } from '../operators.js';
import type { Typed } from './scope.js';

/*
 * Where the result of a JSON function goes. Selected, it is text, as in SQLite. Stored in a field, it is the array or
 * document that the text spells: as text it would leave every path into the field NULL from then on.
 */

/** Whether a JSON function may have made it. */
export function isFromJson({ json, stored }: Typed): boolean {
  return json !== undefined || stored !== undefined;
}

/** For a field of a document, or an element of an array. */
export function asFieldValue({ expr, json, stored = expr }: Typed): Expr {
  return json === undefined ? stored : call(JSON_TO_VALUE, json);
}

/** For a place that parses the JSON of arrays and objects itself, so that their timestamps and blobs stay as they were. */
export function asNestedValue({ expr, json, stored = expr }: Typed): Expr {
  return json === undefined ? stored : call(JSON_TO_NESTED, json);
}

/**
 * For a column or a path of the table. `field` is its declaration, if it has one. `old` is the value that it replaces,
 * in an update.
 */
export function asStoredValue(value: Typed, table: Table, field: Field | undefined, old?: () => Expr): Expr {
  if (!isFromJson(value) || field?.type.affinity === 'text') return value.expr;
  const holds = field?.type.holds;
  if (value.textTwin !== undefined && holds === 'blob') return value.expr;
  if (field?.type.affinity === 'json' && (value.textTwin === undefined || holds !== undefined))
    return asNestedValue(value);
  if (field === undefined || strictnessOf(table.definition) === 'documents') return asFieldValue(value);
  // SQLite would store text or JSONB in such a column, and programs written for it read that back.
  if (old === undefined) return value.expr;
  return { kind: 'case', args: [call(IS_NESTED, old()), asNestedValue(value), value.expr] };
}

const IS_NESTED = pure('is_nested', isNested, { isPredicate: true });
