import { nameKey } from '../../catalog/names.js';
import type * as Syntax from '../../sql/syntax.js';
import { describeValue } from '../../values/convert.js';
import { SheafError } from '../../values/error.js';
import { Document } from '../../values/value.js';
import type { Expr, Operator } from '../expr.js';
import { call } from '../expr.js';
import { documentOperator, MERGE_RESTS, pure } from '../operators.js';
import { arrayOf, bindExpression } from './expression.js';
import type { Scope, ScopeColumn, Typed } from './scope.js';
import { isScalar } from './shape.js';
import { asFieldValue, asNestedValue } from './stored-json.js';

/* Between rows and documents: `owner.*` spreads a document into a row, and `document(t.*)` makes a row into a document. */

const AS_FIELDS: Operator = pure('as_fields', (value) => {
  if (value === null || value instanceof Document) return value;
  throw new SheafError(`.* spreads a document, not ${describeValue(value)}`, 'SQLITE_MISMATCH');
});

/** The document that `expression.*` spreads, or NULL. */
export function bindSpread(expression: Syntax.Expression, scope: Scope): Expr {
  const typed = bindExpression(expression, scope);
  if (typed.elements !== undefined)
    throw new SheafError('.* spreads one document, and a path through [*] is an array: use unnest() for its elements');
  return call(AS_FIELDS, asNestedValue(typed));
}

/** Like `bindSpread` for `name.*`, where no table has the name. If nothing else can be meant, the error is SQLite's. */
export function bindSpreadName(name: Syntax.Name, scope: Scope): Expr {
  const key = nameKey(name.text);
  const mayBeDocument = scope.chain.some(
    ({ columns, variable }) =>
      variable?.key === key ||
      columns.some((column) => column.isRest || (column.key === key && !isScalar(column.value()))),
  );
  if (!mayBeDocument) throw new SheafError(`no such table: ${name.text}`);
  return bindSpread({ kind: 'reference', names: [name], start: name.start, end: name.end }, scope);
}

export function bindWholeDocument({ source }: Syntax.WholeDocument, scope: Scope): Typed {
  if (source.kind !== 'reference' || source.names.length > 1) return { expr: bindSpread(source, scope) };
  const [name] = source.names;
  const key = nameKey(name.text);
  const isNamed = (each: { readonly key?: string } | undefined): boolean => each?.key === key;
  const owner = scope.chain.find(({ relations, variable }) => isNamed(variable) || relations.some(isNamed));
  const [relation, namesake] = owner?.relations.filter(isNamed) ?? [];
  if (owner === undefined || relation === undefined) return { expr: bindSpreadName(name, scope) };
  if (namesake !== undefined) throw new SheafError(`ambiguous table name: ${name.text}`);
  const { restriction, observer } = scope.surroundings;
  // What is stored for it would be out of date after ALTER TABLE.
  if (restriction !== undefined) throw new SheafError(`document(${name.text}.*) prohibited in ${restriction}`);
  observer?.(name, relation.namesake);
  owner.uses++;
  return { expr: documentOf(relation.columns.filter((column) => !column.isHidden)) };
}

function documentOf(columns: readonly ScopeColumn[]): Expr {
  const declared = columns.filter((column) => !column.isRest);
  const fields = arrayOf(declared.map((column) => asFieldValue(column.value())));
  const document = call(documentOperator(declared.map(({ name }) => name)), fields);
  const rest = columns.find((column) => column.isRest);
  return rest === undefined ? document : call(MERGE_RESTS, document, rest.value().expr);
}
