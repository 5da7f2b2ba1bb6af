import {
  AliasNode,
  ColumnNode,
  createQueryId,
  createRawBuilder,
  type Expression,
  IdentifierNode,
  type OperationNode,
  type RawBuilder,
  RawNode,
  ReferenceNode,
  SelectQueryNode,
  type Simplify,
} from 'kysely';
import { quoteString, SheafError } from '../../core/driver/index.js';

/** A subquery, as `selectFrom` builds one. */
interface Subquery<Row> extends Expression<Row> {
  readonly isSelectQueryBuilder: true;
}

/**
 * A subquery's rows as an array. No JSON text is involved, so dates, booleans and blobs stay what they are.
 *
 * @example
 * db.selectFrom('users').select((eb) => [
 *   'name',
 *   jsonArrayFrom(eb.selectFrom('posts').select(['title', 'at']).whereRef('author', '=', 'users.id')).as('posts'),
 * ]);
 */
export function jsonArrayFrom<Row>(subquery: Subquery<Row>): RawBuilder<Simplify<Row>[]> {
  return selectDocuments(subquery, 'coalesce(array_agg(', '), array[])');
}

/**
 * A subquery's first row as an object, or null if it has none.
 *
 * @example
 * jsonObjectFrom(eb.selectFrom('users').select(['id', 'name']).whereRef('id', '=', 'posts.author')).as('author');
 */
export function jsonObjectFrom<Row>(subquery: Subquery<Row>): RawBuilder<Simplify<Row> | null> {
  return selectDocuments(subquery, '', '');
}

/**
 * An object with the given fields.
 *
 * @example
 * jsonBuildObject({ name: eb.ref('name'), joined: eb.ref('created_at') }).as('summary');
 */
export function jsonBuildObject<Fields extends Record<string, Expression<unknown>>>(
  fields: Fields,
): RawBuilder<Simplify<{ [Name in keyof Fields]: Fields[Name] extends Expression<infer Value> ? Value : never }>> {
  const values = Object.values(fields).map((value) => value.toOperationNode());
  return raw(documentOf(Object.keys(fields), values, ''));
}

function selectDocuments<T>(subquery: Expression<unknown>, before: string, after: string): RawBuilder<T> {
  const query = subquery.toOperationNode();
  const names = (SelectQueryNode.is(query) ? (query.selections ?? []) : []).map(({ selection }) => nameOf(selection));
  // The columns stay nodes, for plugins that rename them.
  const document = documentOf(names, names.map(ColumnNode.create), '"nested".');
  return raw(RawNode.create([`(select ${before}`, `${after} from `, ' as "nested")'], [document, query]));
}

function documentOf(names: readonly string[], values: readonly OperationNode[], qualifier: string): RawNode {
  const fragments = names.map((name, index) => `${index === 0 ? 'document(' : ', '}${quoteString(name)}, ${qualifier}`);
  return RawNode.create([...fragments, names.length === 0 ? 'document()' : ')'], values);
}

function nameOf(selection: OperationNode): string {
  const node = ReferenceNode.is(selection) ? selection.column : selection;
  if (ColumnNode.is(node)) return node.column.name;
  if (AliasNode.is(node) && IdentifierNode.is(node.alias)) return node.alias.name;
  throw new SheafError('a nested subquery must name its columns: selectAll() is not allowed there', 'SQLITE_MISUSE');
}

function raw<T>(rawNode: RawNode): RawBuilder<T> {
  return createRawBuilder({ queryId: createQueryId(), rawNode });
}
