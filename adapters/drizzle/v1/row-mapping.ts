import {
  type Column,
  type DriverValueDecoder,
  is,
  noopDecoder,
  type RelationalQueryMapperConfig,
  type RelationalRowsMapper,
  type SelectedFieldsOrdered,
} from 'drizzle-orm';
import { SQLiteCustomColumn } from 'drizzle-orm/sqlite-core';
import { arrayOf, asInSqlite, type Decode, expectsSqliteValues, flatMapper, type RowMapper } from '../decoding.js';
import type { Selection } from './relational-query.js';

type Field = SelectedFieldsOrdered<Column>[number];
type Decoder = DriverValueDecoder<unknown, unknown>;

/** The field of a select, with a codec that first turns Sheaf's values into SQLite's if its column expects those. */
export function withSqliteValues(field: Field): Field {
  if (!expectsSqliteValues(field.column)) return field;
  const { codec } = field;
  return { ...field, codec: codec === undefined ? asInSqlite : (value: unknown) => codec(asInSqlite(value), 0) };
}

/** Maps the rows of `findMany` and `findFirst`, in which a related row is an array of its values. */
export function relationalRowsMapper({
  selection,
  isFirst,
}: RelationalQueryMapperConfig): RelationalRowsMapper<unknown> {
  const mapRow = rowMapper(selection, false);
  return (rows) => {
    const mapped = rows.map((row) => mapRow(arrayOf(row)));
    return isFirst ? mapped[0] : mapped;
  };
}

function rowMapper(selection: Selection, isNested: boolean): RowMapper {
  const decoders = selection.map((item): Decode => {
    if (item.selection === undefined) return valueDecoder(item, isNested);
    const mapRow = rowMapper(item.selection, true);
    const decodeRow: Decode = (row) => mapRow(arrayOf(row));
    return item.isArray ? (rows) => arrayOf(rows).map(decodeRow) : decodeRow;
  });
  return flatMapper(
    selection.map(({ key }) => key),
    decoders,
  );
}

function valueDecoder(item: Selection[number], isNested: boolean): Decode {
  const decoder = decoderOf(item);
  if (!expectsSqliteValues(decoder)) return (value) => decoder.mapFromDriverValue(value);
  const fromJson = isNested && is(decoder, SQLiteCustomColumn) ? decoder.mapFromJsonValue : undefined;
  if (fromJson !== undefined) return (value) => fromJson(asInSqlite(value));
  const { codec = (value: unknown) => value } = item;
  return (value) => decoder.mapFromDriverValue(codec(asInSqlite(value), 0));
}

function decoderOf(item: Selection[number]): Decoder {
  if (item.fieldType === 'Column') return item.field;
  if (item.fieldType === 'Subquery' || item.fieldType === 'Nested') return item.subqueryDecoder ?? noopDecoder;
  // Drizzle leaves an expression's decoder out of its types.
  return Reflect.get(item.field.getSQL(), 'decoder');
}
