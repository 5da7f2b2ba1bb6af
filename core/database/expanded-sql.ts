import { exactLiteral } from '../functions/literal.js';
import { quoteText } from '../functions/quoting.js';
import type { Expression, Parameter, ParsedStatement } from '../sql/syntax.js';
import { walk } from '../sql/walk.js';
import { asBuffer, toText } from '../values/convert.js';
import { isNumeric, type Value } from '../values/value.js';

/** How many bytes of a text or a blob are shown, as in better-sqlite3. */
const SHOWN_BYTES = 32;

/** Told the SQL of each statement just before it runs. */
export type Logger = (sql: string) => unknown;

/** Where a statement's text ends in its script: after the comments and the semicolon that follow it. */
export function endOfText({ source, end }: ParsedStatement): number {
  const ending = /(?:\s+|--[^\n]*|\/\*.*?(?:\*\/|$))*;?/sy;
  ending.lastIndex = end;
  ending.test(source);
  return ending.lastIndex;
}

/** A statement's text with its parameters' values written in, for a log. The text starts at `from` in its script. */
export function expandedSql(parsed: ParsedStatement, values: readonly Value[], from = 0): string {
  const { statement, source } = parsed;
  const parameters: Parameter[] = [];
  const expression = (each: Expression): void => {
    if (each.kind === 'parameter') parameters.push(each);
    else if (each.kind === 'bracket') walk(each.array, { expression });
  };
  walk(statement, { expression });
  let text = '';
  let position = from;
  for (const parameter of parameters.sort((a, b) => a.start - b.start)) {
    if (parameter.start < position) continue;
    text += source.slice(position, parameter.start) + shortLiteral(values[parameter.index] ?? null);
    position = parameter.end;
  }
  return text + source.slice(position, endOfText(parsed));
}

function shortLiteral(value: Value): string {
  if (typeof value === 'string') {
    const bytes = Buffer.from(value);
    let shown = Math.min(SHOWN_BYTES, bytes.length);
    // A character is not cut in two: its continuation bytes start with the bits 10.
    while (bytes[shown] >> 6 === 2) shown++;
    return quoteText(bytes.toString('utf8', 0, shown), false) + omitted(bytes.length - shown);
  }
  if (value instanceof Uint8Array)
    return `x'${asBuffer(value).toString('hex', 0, SHOWN_BYTES)}'${omitted(value.length - SHOWN_BYTES)}`;
  return value !== null && isNumeric(value) ? toText(value) : exactLiteral(value);
}

function omitted(bytes: number): string {
  return bytes > 0 ? `/*+${bytes} bytes*/` : '';
}
