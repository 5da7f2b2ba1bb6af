import { nameKey, REST_NAME } from '../../catalog/names.js';
import type { Field, Place, Table } from '../../catalog/objects.js';
import { BINARY } from '../../values/collation.js';
import { call, callWith, type Expr, variable } from '../expr.js';
import { ARRAY, INTEGER_TO_REAL, MERGE_RESTS, readPathOf } from '../operators.js';
import { project } from '../plan.js';
import type { BoundQuery } from './query.js';
import type { Relation, ScopeColumn, Source, Typed } from './scope.js';

/** The relation whose columns are those of a table's row, however `read` gets at its slots. */
export function tableRelation(table: Table, alias: string, read: (slot: number) => Expr, hasAffinity = true): Relation {
  const use = (typed: Typed): Typed => {
    relation.uses++;
    return typed;
  };
  const declared = (expr: Expr, field: Field): Typed => {
    const typed = typedAs(expr, table, field);
    return use(hasAffinity || field === table.rowidColumn ? typed : { ...typed, affinity: undefined });
  };
  const columns: ScopeColumn[] = table.columns.all.map((column) => ({
    name: column.name,
    key: nameKey(column.name),
    declaration: column,
    value: () => declared(read(column.slot), column),
  }));
  const { restSlot, rowidColumn, primaryKey } = table;
  if (restSlot !== undefined) columns.push(restColumn(() => use({ expr: read(restSlot) })));

  const rowid = (): Typed =>
    rowidColumn === undefined
      ? use({ expr: read(0), affinity: 'integer', name: 'rowid' })
      : declared(read(0), rowidColumn);
  const keyPart = ({ slot, path, field }: Place): Typed => {
    const expr = readPathOf(read(slot), path);
    return field === undefined ? use({ expr }) : declared(expr, field);
  };
  const key = (): Typed => {
    const parts = primaryKey?.terms.map(({ place }) => keyPart(place)) ?? [rowid()];
    return parts.length === 1 ? parts[0] : { expr: call(ARRAY, ...parts.map((part) => part.expr)) };
  };
  const relation: Relation = {
    key: nameKey(alias),
    database: table.database,
    columns,
    rowid: table.hasRowid ? rowid : undefined,
    mayHaveRowidField: () => true,
    primaryKey: table.key.length > 0 ? key : undefined,
    uses: 0,
  };
  return relation;
}

/** The same columns with no affinity or collation, which is how an upsert's `excluded` row compares. */
export function asPlainValues(relation: Relation): Relation {
  const plain = (value: () => Typed) => (): Typed => ({ ...value(), affinity: undefined, collation: undefined });
  const columns = relation.columns.map((column) => ({ ...column, value: plain(column.value) }));
  return { ...relation, columns, rowid: relation.rowid && plain(relation.rowid) };
}

export function typedAs(expr: Expr, table: Table, field: Field): Typed {
  const { affinity, holds } = field.type;
  return {
    expr,
    affinity,
    isTextInSqlite: holds === undefined && (affinity === 'json' || affinity === 'timestamp'),
    collation: field.collation,
    name: field.name,
    declared: { table, field },
  };
}

function restColumn(value: () => Typed): ScopeColumn {
  return { name: REST_NAME, key: REST_NAME, isRest: true, value };
}

/** A query as a relation. Repeated names get `:1`, `:2` and so on, and several open tables make one open relation. */
export function queryRelation(query: BoundQuery, alias: string | undefined, names?: readonly string[]): Source {
  const columns: ScopeColumn[] = [];
  const relation: Relation = { key: alias === undefined ? undefined : nameKey(alias), columns, uses: 0 };
  const counted = (typed: Typed) => (): Typed => {
    relation.uses++;
    return typed;
  };
  const taken = new Set<string>();
  const rests: Expr[] = [];
  query.columns.forEach((column, index) => {
    if (column.isRest && (names === undefined || names[index] === REST_NAME)) {
      rests.push(column.expr);
      return;
    }
    const written = names?.[index] ?? column.innerName;
    let name = /^(true|false)$/i.test(written) && names === undefined ? `column${index + 1}` : written;
    for (let repeat = 1; taken.has(nameKey(name)); repeat++) name = `${written.replace(/:\d+$/, '')}:${repeat}`;
    taken.add(nameKey(name));
    const { affinity, isMixed, collation = BINARY, declared, isTextInSqlite, stored } = column;
    // A column of reals reads as reals, even where a term of a compound gave it an integer.
    const expr = isMixed && affinity === 'real' ? call(INTEGER_TO_REAL, column.expr) : column.expr;
    columns.push({
      name,
      key: nameKey(name),
      value: counted({ expr, affinity, isMixed, collation, declared, isTextInSqlite, stored, name }),
    });
  });
  if (rests.length <= 1) {
    columns.push(...rests.map((expr) => restColumn(counted({ expr }))));
    return { relation, plan: query.plan };
  }
  const merged = variable(REST_NAME);
  columns.push(restColumn(counted({ expr: merged })));
  return { relation, plan: project(query.plan, [{ variable: merged, expr: callWith(MERGE_RESTS, rests) }]) };
}
