import {
  type BuildRelationalQueryResult,
  Column,
  type DriverValueDecoder,
  getTableName,
  is,
  Many,
  SQL,
  Subquery,
  type TableRelationalConfig,
  type TablesRelationalConfig,
} from 'drizzle-orm';
import type { SelectedFieldsOrdered } from 'drizzle-orm/sqlite-core';
import {
  arrayOf,
  asInSqlite,
  type Decode,
  expectsSqliteValues,
  type Fields,
  flatMapper,
  type RowMapper,
} from './decoding.js';

// Drizzle finds each value's decoder again for every row. These find them once for a query.

type Decoder = DriverValueDecoder<unknown, unknown>;
type Field = SelectedFieldsOrdered[number]['field'] | Column;

/** An object of the result: for each key, the position of its value in the row, or a nested object. */
type Shape = Map<string, number | Shape>;

/** Maps the rows of a select, or of a write with `returning`. */
export function selectionMapper(fields: SelectedFieldsOrdered, isAlwaysJoined?: Record<string, boolean>): RowMapper {
  const decoders = fields.map(({ field }) => decoderOf(field));
  if (fields.every(({ path }) => path.length === 1)) {
    return flatMapper(
      fields.map(({ path }) => path[0]),
      decoders,
    );
  }
  const shape = shapeOf(fields);
  const optional = isAlwaysJoined === undefined ? [] : optionalObjects(shape, fields, isAlwaysJoined);
  const build = (part: Shape, row: readonly unknown[]): Fields => {
    const object: Fields = {};
    for (const [key, place] of part) {
      if (typeof place !== 'number') object[key] = build(place, row);
      else object[key] = row[place] === null ? null : decoders[place](row[place]);
    }
    return object;
  };
  return (row) => {
    const object = build(shape, row);
    for (const { key, places } of optional) if (places.every((place) => row[place] === null)) object[key] = null;
    return object;
  };
}

function shapeOf(fields: SelectedFieldsOrdered): Shape {
  const root: Shape = new Map();
  for (const [place, { path }] of fields.entries()) {
    let shape = root;
    for (const key of path.slice(0, -1)) {
      const known = shape.get(key);
      const inner: Shape = known instanceof Map ? known : new Map();
      shape.set(key, inner);
      shape = inner;
    }
    shape.set(path[path.length - 1], place);
  }
  return root;
}

/** The nested objects whose columns all come from one outer-joined table. Such an object is null when they all are. */
function optionalObjects(
  shape: Shape,
  fields: SelectedFieldsOrdered,
  isAlwaysJoined: Record<string, boolean>,
): { key: string; places: number[] }[] {
  return [...shape].flatMap(([key, part]) => {
    if (typeof part === 'number') return [];
    const places: number[] = [];
    const tables = new Set<string>();
    for (const place of part.values()) {
      if (typeof place !== 'number') continue;
      const { field } = fields[place];
      if (!is(field, Column)) continue;
      places.push(place);
      tables.add(getTableName(field.table));
    }
    const [table] = tables;
    return tables.size === 1 && !isAlwaysJoined[table] ? [{ key, places }] : [];
  });
}

/** Maps the rows of `findMany` and `findFirst`, in which a related row is an array of its values. */
export function relationalMapper(
  schema: TablesRelationalConfig,
  table: TableRelationalConfig,
  selection: BuildRelationalQueryResult['selection'],
): RowMapper {
  const decoders = selection.map(({ field, tsKey, relationTableTsKey, selection: nested }): Decode => {
    if (relationTableTsKey === undefined) return decoderOf(is(field, Column) ? table.columns[tsKey] : field);
    const mapRow = relationalMapper(schema, schema[relationTableTsKey], nested);
    const decodeRow: Decode = (row) => mapRow(arrayOf(row));
    return is(table.relations[tsKey], Many) ? (rows) => arrayOf(rows).map(decodeRow) : decodeRow;
  });
  return flatMapper(
    selection.map(({ tsKey }) => tsKey),
    decoders,
  );
}

function decoderOf(field: Field): Decode {
  // Drizzle leaves an expression's decoder out of its types.
  const decoder: Decoder = is(field, Column) ? field : Reflect.get(expressionOf(field), 'decoder');
  if (!expectsSqliteValues(decoder)) return (value) => decoder.mapFromDriverValue(value);
  return (value) => decoder.mapFromDriverValue(asInSqlite(value));
}

function expressionOf(field: Exclude<Field, Column>): SQL {
  if (is(field, SQL)) return field;
  return is(field, Subquery) ? field._.sql : field.sql;
}
