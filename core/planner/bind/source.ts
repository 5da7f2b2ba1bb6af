import { isComputed } from '../../catalog/index-definition.js';
import { isSameName } from '../../catalog/names.js';
import type { Table, View } from '../../catalog/objects.js';
import { mayHaveRowidField } from '../../catalog/rowid-fields.js';
import { hasOlderMeanings } from '../../catalog/schema-cookie.js';
import type { FromFunction, FromQuery, FromTable } from '../../sql/syntax.js';
import { SheafError } from '../../values/error.js';
import { LIMITS } from '../../values/limits.js';
import type { BoundIndex, Scan } from '../plan.js';
import { TableSource } from '../table-source.js';
import { findCommonTable } from './common-table.js';
import { bindQuery } from './query.js';
import { queryRelation, tableRelation } from './relation.js';
import { boundColumn } from './result-columns.js';
import { bindIndex } from './schema-expression.js';
import type { PendingSource, Scope, Source, Surroundings } from './scope.js';
import { bindTableFunction } from './table-function.js';

/** One table, view, subquery or function of a FROM clause. */
export function bindSource(from: FromTable | FromFunction | FromQuery, scope: Scope): PendingSource {
  const { surroundings, context } = scope;
  if (++surroundings.statement.relationCount > LIMITS.relations) {
    throw new SheafError(`too many references to tables and views: at most ${LIMITS.relations} in a statement`);
  }
  const ready = ({ relation, plan }: Source): PendingSource => ({ relation, build: () => plan });
  const names = from.kind === 'table' ? undefined : from.columns?.map(({ text }) => text);
  if (from.kind === 'subquery') {
    const query = bindQuery(from.query, surroundings, scope.parent);
    if (names !== undefined && names.length !== query.columns.length)
      throw new SheafError(`table ${from.alias?.text} has ${query.columns.length} values for ${names.length} columns`);
    return ready(queryRelation(query, from.alias?.text, names));
  }

  const name = from.name.text;
  const alias = from.alias?.text ?? name;
  const common = from.schema === undefined ? findCommonTable(name, scope) : undefined;
  const isShadowed = common !== undefined || context.catalog.findRelation(name, from.schema?.text) !== undefined;
  const definition = isShadowed ? undefined : context.tableFunction(name);
  if (definition !== undefined)
    return bindTableFunction(definition, from.kind === 'function' ? from.args : [], alias, scope, names);

  const object = common ?? context.catalog.relation(from, surroundings.home);
  if (from.kind === 'function') throw new SheafError(`'${name}' is not a function`);
  if ('kind' in object && object.kind === 'table') return ready(bindTable(object, from, surroundings));
  if (from.indexedBy) throw new SheafError(`no such index: ${from.indexedBy.text}`);
  return ready('bind' in object ? object.bind(alias, scope) : bindView(object, alias, surroundings));
}

export function bindTable(table: Table, from: FromTable, surroundings: Surroundings): Source & { readonly plan: Scan } {
  const source = new TableSource(table, from.alias?.text ?? from.name.text);
  const { indexedBy } = from;
  const usable = surroundings.statement.context.catalog
    .indexesOf(table)
    .filter((index) => indexedBy === undefined || (indexedBy !== false && isSameName(index.name, indexedBy.text)));
  if (indexedBy && usable.length === 0) throw new SheafError(`no such index: ${indexedBy.text}`);
  let bound: BoundIndex[] | undefined;
  const indexes = (): BoundIndex[] => {
    // Until a write has rebuilt them, indexes that an older release computed may disagree with the query.
    const isStale = hasOlderMeanings(surroundings.statement.context.view(table.database)) && !indexedBy;
    bound ??= usable
      .filter((index) => !isStale || !isComputed(index))
      .map((index) => bindIndex(index, source, surroundings.statement));
    return bound;
  };
  surroundings.observer?.(from.name, table);
  const relation = tableRelation(table, source.alias, (slot) => source.read(slot));
  return {
    relation: Object.assign(relation, {
      namesake: from.alias === undefined ? table : undefined,
      mayHaveRowidField: () => mayHaveRowidField(table, surroundings.statement.context.view(table.database)),
    }),
    plan: { kind: 'scan', source, indexes, mustUseIndex: Boolean(indexedBy) },
  };
}

export function bindView(
  view: View,
  alias: string,
  { statement, depth, write, choosesRows, isNegated }: Surroundings,
): Source {
  if (statement.openViews.has(view)) throw new SheafError(`view ${view.name} is circularly defined`);
  statement.openViews.add(view);
  try {
    const query = bindQuery(view.definition.query, {
      statement,
      depth,
      write,
      choosesRows,
      isNegated,
      home: view.database,
    });
    const names = view.definition.columns?.map(({ text }) => text);
    if (names !== undefined && names.length !== query.columns.length) {
      throw new SheafError(`expected ${names.length} columns for '${view.name}' but got ${query.columns.length}`);
    }
    const columns = query.columns.map((column) => boundColumn(column, { ...column, innerName: column.storedName }));
    const source = queryRelation({ plan: query.plan, columns }, alias, names);
    Object.assign(source.relation, { database: view.database });
    return source;
  } finally {
    statement.openViews.delete(view);
  }
}
