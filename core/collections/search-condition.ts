/**
 * What one comparison of a search means, as SQL.
 *
 * SQL orders every number before every text, so `age >= 20` holds for the age 'unknown'. A search compares like with
 * like instead: the way that its operand is written says whether that is a number, a date or text, and a value of
 * another type does not match.
 */
import { SheafError } from '../values/error.js';
import { parseNumber } from '../values/number-text.js';
import { DAY_MILLISECONDS, Timestamp } from '../values/timestamp.js';
import { WholeReal } from '../values/value.js';
import type { Fragment } from './host.js';

export type Quantifier = 'any' | 'every' | 'no';
export type Operator = '=' | '!=' | '<' | '<=' | '>' | '>=';

export interface Operand {
  /** Without its quotes. */
  readonly text: string;
  readonly isQuoted: boolean;
}

/** In epoch milliseconds, both ends included. */
export interface Period {
  readonly first: number;
  readonly last: number;
}

const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const DATE = /^\d{4}-\d\d-\d\d(?:[ T]\d\d:[\d:.+Zz-]+)?$/;
/** It starts as a number or a date does, and is not a month or a time of day, which sort correctly as text. */
const MISSPELT = /^(?!\d{4}-\d\d$|\d\d:\d\d)[+\-.$€£]?\d/;

/** Compared as text, these would find no date and give no sign of it. */
const RELATIVE_DATE = /^(?:now|today|yesterday|tomorrow|current_(?:date|timestamp))(?:$|[+-])/i;

const IS_NUMBER = `datatype(value) IN ('integer', 'real')`;
/** The affinity of the cast converts the other side too, but only if all of its text spells a number. */
const SPELLS_NUMBER = `(datatype(value) = 'text' AND CAST(value AS NUMERIC) = value)`;
/** The epoch milliseconds of a timestamp or of ISO 8601 text, and NULL for any other value. */
const INSTANT = `iif(value GLOB '[0-9][0-9][0-9][0-9]-*', round(unixepoch(value, 'subsec') * 1000))`;

/**
 * A condition on the array that the SQL `elements` gives. It is true or false and never NULL, so that `not` gives exactly
 * the other documents.
 */
export function searchCondition(
  quantifier: Quantifier,
  elements: string,
  operator: Operator,
  operand: Operand,
): Fragment {
  if (operator === '!=' && quantifier === 'any') return searchCondition('no', elements, '=', operand);
  const outcome = quantifier === 'no' ? 'IS NOT TRUE' : 'IS TRUE';
  if (operator === '=' && typedEquality(operand) === undefined) {
    const sql = `((${quantifier === 'every' ? 'EVERY' : 'ANY'}(${elements}) LIKE ? ESCAPE '\\') ${outcome})`;
    return { sql, params: [operand.text] };
  }
  const { sql: test, params } = elementTest(operator, operand);
  const holds =
    quantifier === 'every'
      ? `list NOTNULL AND NOT EXISTS (SELECT 1 FROM unnest(list) WHERE (${test}) IS NOT TRUE)`
      : `${operator === '=' && isNull(operand) ? 'list ISNULL OR ' : ''}EXISTS (SELECT 1 FROM unnest(list) WHERE ${test})`;
  // The path is read in a subquery of its own, where no name of this SQL can hide a field.
  return { sql: `((SELECT ${holds} FROM (SELECT ${elements} AS list)) ${outcome})`, params };
}

/** A condition on one element, which is called `value`. */
function elementTest(operator: Operator, operand: Operand): Fragment {
  if (operator !== '=' && operator !== '!=') return ordering(operator, operand);
  const typed = typedEquality(operand);
  const matches = `value LIKE ? ESCAPE '\\'${typed === undefined ? '' : ` OR (${typed.sql})`}`;
  return {
    sql: operator === '=' ? matches : `(${matches}) IS NOT TRUE`,
    params: [operand.text, ...(typed?.params ?? [])],
  };
}

/** Finds the values that equal the operand although their text differs from it, as 20.0 equals 20. */
export function typedEquality(operand: Operand): Fragment | undefined {
  if (isNull(operand)) return { sql: 'value ISNULL', params: [] };
  const period = periodOf(operand);
  if (period !== undefined) return periodTest('=', period);
  // A leading zero or plus marks a code, which only its own text matches.
  const number = /^(?:\+|0\d)/.test(operand.text) ? undefined : numberOf(operand);
  if (number !== undefined) return orInYear({ sql: `${IS_NUMBER} AND value = ?`, params: [number] }, '=', operand);
  const truth = truthOf(operand);
  return truth === undefined ? undefined : { sql: `datatype(value) = 'boolean' AND value = ?`, params: [truth] };
}

function ordering(operator: '<' | '<=' | '>' | '>=', operand: Operand): Fragment {
  const period = periodOf(operand);
  if (period !== undefined) return periodTest(operator, period);
  const number = numberOf(operand);
  if (number !== undefined) {
    const sql = `(${IS_NUMBER} OR ${SPELLS_NUMBER}) AND CAST(value AS NUMERIC) ${operator} ?`;
    return orInYear({ sql, params: [number] }, operator, operand);
  }
  const truth = truthOf(operand);
  if (truth !== undefined) return { sql: `datatype(value) = 'boolean' AND value ${operator} ?`, params: [truth] };
  if (!operand.isQuoted && [MISSPELT, RELATIVE_DATE, /[<>=]|^null$/i].some((form) => form.test(operand.text))) {
    throw new SheafError(
      `the search cannot compare with ${operand.text}: write a number as 1234.5, a date as 2026-01-31, and text in quotes`,
    );
  }
  return { sql: `typeof(value) = 'text' AND value ${operator} ? COLLATE NOCASE`, params: [operand.text] };
}

function periodTest(operator: Exclude<Operator, '!='>, { first, last }: Period): Fragment {
  if (operator === '=') return { sql: `${INSTANT} BETWEEN ? AND ?`, params: [first, last] };
  return { sql: `${INSTANT} ${operator} ?`, params: [operator === '<' || operator === '>=' ? first : last] };
}

/** Four digits are a number to a number, and a whole year to a date. */
function orInYear(asNumber: Fragment, operator: Exclude<Operator, '!='>, operand: Operand): Fragment {
  const year = yearOf(operand);
  if (year === undefined) return asNumber;
  const asYear = periodTest(operator, year);
  return { sql: `(${asNumber.sql}) OR (${asYear.sql})`, params: [...asNumber.params, ...asYear.params] };
}

export function yearOf({ text }: Operand): Period | undefined {
  if (!/^[1-9]\d{3}$/.test(text)) return undefined;
  const year = Number(text);
  return { first: Date.UTC(year, 0), last: Date.UTC(year + 1, 0) - 1 };
}

function isNull({ text, isQuoted }: Operand): boolean {
  return !isQuoted && text.toLowerCase() === 'null';
}

export function numberOf({ text, isQuoted }: Operand): number | bigint | undefined {
  const number = isQuoted || !NUMBER.test(text) ? undefined : parseNumber(text);
  return number instanceof WholeReal ? number.value : number;
}

export function truthOf({ text, isQuoted }: Operand): boolean | undefined {
  return isQuoted || !/^(?:true|false)$/i.test(text) ? undefined : text.toLowerCase() === 'true';
}

/** The first and last millisecond that a date or a date-time names. A date alone is the whole day, in UTC. */
export function periodOf({ text }: Operand): Period | undefined {
  const first = DATE.test(text) ? Timestamp.parseDateOrTime(text)?.milliseconds : undefined;
  if (first === undefined) return undefined;
  return { first, last: text.includes(':') ? first : first + DAY_MILLISECONDS - 1 };
}
