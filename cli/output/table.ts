import stringWidth from 'string-width';
import type { Output } from './output.js';
import type { Result } from './result.js';
import { visible } from './terminal-text.js';
import { readableText } from './value-text.js';
import { wrap } from './wrap.js';

/** Columns are measured over this many rows at a time, so that a result of any length streams. */
const PAGE_ROWS = 1000;
/** An array or document that is wider than this is spread over lines. */
const NESTED_WIDTH = 60;
/** Text that is wrapped into fewer columns than this is harder to read than a vertical row. A UUID fits in it. */
const NARROWEST_WRAP = 36;

interface Cell {
  readonly lines: readonly string[];
  readonly isNumber: boolean;
}

/** It lacks the fields that its row of an open table does not have. */
type Row = readonly (Cell | undefined)[];

const BLANK: Cell = { lines: [], isNumber: false };

/** Writes a table that fits the output's width: by wrapping its widest columns, or else with each row vertical. */
export async function writeTable(result: Result, output: Output): Promise<void> {
  /** The widths of the table that is open, if one is. */
  let widths: number[] | undefined;
  let needed: number[] = [];
  let page: Row[] = [];
  let written = 0;
  const writePage = async (): Promise<void> => {
    const header = result.names.map((name) => cellOf(name) ?? BLANK);
    needed = header.map((_, column) =>
      [header, ...page].reduce((most, row) => Math.max(most, widthOf(row[column] ?? BLANK)), needed[column] ?? 0),
    );
    const fitted = fittedWidths(needed, output.width);
    if (String(fitted) !== String(widths)) {
      if (widths !== undefined) await output.write(rule(widths, '└┴┘'));
      widths = fitted;
      if (widths !== undefined) await output.write(rule(widths, '┌┬┐') + rowText(header, widths) + rule(widths, '├┼┤'));
    }
    for (const row of page) {
      written++;
      await output.write(widths ? rowText(row, widths) : verticalText(header, row, written, output.width));
    }
    page = [];
  };
  for await (const row of result) if (page.push(Array.from(row, cellOf)) === PAGE_ROWS) await writePage();
  if (page.length > 0) await writePage();
  if (widths !== undefined) await output.write(rule(widths, '└┴┘'));
}

/** The columns' widths in a table of at most `width`, in which the widest give way first. Nothing if there is no room. */
function fittedWidths(needed: readonly number[], width: number): number[] | undefined {
  let room = width - 3 * needed.length - 1;
  for (const [rank, each] of needed.toSorted((a, b) => a - b).entries()) {
    const share = Math.floor(room / (needed.length - rank));
    if (each > share) return share < NARROWEST_WRAP ? undefined : needed.map((column) => Math.min(column, share));
    room -= each;
  }
  return [...needed];
}

function cellOf(value: unknown): Cell | undefined {
  if (value === undefined) return undefined;
  const lines = readableText(value, NESTED_WIDTH).split('\n').map(visible);
  return { lines, isNumber: typeof value === 'bigint' || typeof value === 'number' };
}

function widthOf({ lines }: Cell): number {
  return lines.reduce((most, line) => Math.max(most, stringWidth(line)), 0);
}

function rule(widths: readonly number[], [left, middle, right]: string): string {
  return `${left}${widths.map((width) => '─'.repeat(width + 2)).join(middle)}${right}\n`;
}

/** The lines that the cells take side by side, each with a part for every cell. */
function sideBySide(row: Row, widths: readonly number[]): string[][] {
  const columns = widths.map((width, column) => {
    const { lines, isNumber } = row[column] ?? BLANK;
    return lines.flatMap((line) => {
      const spare = width - stringWidth(line);
      if (spare >= 0) return isNumber ? ' '.repeat(spare) + line : line + ' '.repeat(spare);
      return wrap(line, width).map((part) => part + ' '.repeat(Math.max(0, width - stringWidth(part))));
    });
  });
  const height = columns.reduce((most, lines) => Math.max(most, lines.length), 1);
  return Array.from({ length: height }, (_, level) =>
    columns.map((lines, column) => lines[level] ?? ' '.repeat(widths[column])),
  );
}

function rowText(row: Row, widths: readonly number[]): string {
  return sideBySide(row, widths)
    .map((parts) => `│ ${parts.join(' │ ')} │\n`)
    .join('');
}

/** A row with each of its fields on a line of its own, under a rule that gives its number. */
function verticalText(header: readonly Cell[], row: Row, number: number, width: number): string {
  const nameWidth = Math.min(
    header.reduce((most, name) => Math.max(most, widthOf(name)), 0),
    Math.ceil(width / 3),
  );
  const widths = [nameWidth, Math.max(2, width - nameWidth - 3)];
  const lines = row.flatMap((cell, column) =>
    cell === undefined ? [] : sideBySide([header[column], { ...cell, isNumber: false }], widths),
  );
  return `${`─ row ${number} `.padEnd(width, '─')}\n${lines.map((parts) => `${parts.join(' │ ').trimEnd()}\n`).join('')}`;
}
