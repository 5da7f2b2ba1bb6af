import { isDate } from 'node:util/types';
import { is, isSQLWrapper, Param, Placeholder, type Query } from 'drizzle-orm';
import { type ArrayRole, roleOf } from './bare-arrays.js';
import { conversionFor, type DateConversion } from './bare-dates.js';
import type { NamedColumns } from './named-columns.js';
import { termsOf } from './terms.js';

/** A parameter that no column has encoded, and whose meaning depends on where it stands. */
export interface BareValue {
  /** Its position among the parameters, and that of its `?` in the text. */
  readonly index: number;
  readonly offset: number;
  /** Whether it is an array that Drizzle would write as a list. */
  readonly isArray: boolean;
}

/** Whether it holds only JavaScript's own values at every depth, and no piece of SQL. */
export function isPlainArray(items: readonly unknown[]): boolean {
  return items.every((item) => (Array.isArray(item) ? isPlainArray(item) : item !== undefined && !isSQLWrapper(item)));
}

/** The statement with each bare array written as what it stands for, and each bare Date in its column's unit. */
export function settleBareValues({ sql, params }: Query, bare: readonly BareValue[], columns: NamedColumns): Query {
  if (!columns.hasDateColumns && !bare.some(({ isArray }) => isArray)) return { sql, params };
  const terms = new Map(termsOf(sql).parameters.map((term) => [term.start, term]));
  const settled: Query = { sql: '', params: [] };
  let nextOffset = 0;
  let nextIndex = 0;
  for (const { index, offset, isArray } of bare) {
    settled.sql += sql.slice(nextOffset, offset);
    while (nextIndex < index) settled.params.push(params[nextIndex++]);
    const term = terms.get(offset);
    const convert = term && columns.hasDateColumns ? conversionFor(term, columns) : undefined;
    const role = isArray && term ? roleOf(term) : 'value';
    write(settled, convert ? converted(params[index], convert) : params[index], role);
    nextOffset = offset + 1;
    nextIndex = index + 1;
  }
  return { sql: settled.sql + sql.slice(nextOffset), params: settled.params.concat(params.slice(nextIndex)) };
}

/** A placeholder's value is converted when it is given. */
function converted(value: unknown, convert: DateConversion): unknown {
  if (isDate(value)) return convert(value);
  if (Array.isArray(value)) return value.map((item) => converted(item, convert));
  if (!is(value, Placeholder)) return value;
  return new Param(value, { mapToDriverValue: (given: unknown) => converted(given, convert) });
}

function write(query: Query, value: unknown, role: ArrayRole): void {
  if (role === 'value' || !Array.isArray(value)) {
    query.sql += '?';
    query.params.push(value);
    return;
  }
  if (role !== 'items') query.sql += '(';
  for (const [index, item] of value.entries()) {
    if (index > 0) query.sql += ', ';
    write(query, item, role === 'rows' ? 'list' : 'value');
  }
  if (role !== 'items') query.sql += ')';
}
