import stringWidth from 'string-width';
import type { Output } from './output.js';
import type { Result } from './result.js';
import { visible } from './terminal-text.js';
import { readableText } from './value-text.js';

/** Columns are measured over this many rows at a time, so that a result of any length streams. */
const PAGE_ROWS = 1000;
/** An array or document that is wider than this is spread over lines. */
const NESTED_WIDTH = 60;

interface Cell {
  readonly lines: readonly string[];
  readonly isNumber: boolean;
}

const BLANK: Cell = { lines: [], isNumber: false };

export async function writeTable(result: Result, output: Output): Promise<void> {
  let widths: number[] = [];
  let page: Cell[][] = [];
  const writePage = async (): Promise<void> => {
    const header = result.names.map(cellOf);
    const needed = header.map((_, column) =>
      [header, ...page].reduce((most, row) => Math.max(most, widthOf(row[column] ?? BLANK)), widths[column] ?? 0),
    );
    if (needed.some((width, column) => width !== widths[column])) {
      if (widths.length > 0) await output.write(rule(widths, '└┴┘'));
      widths = needed;
      await output.write(rule(widths, '┌┬┐') + rowText(header, widths) + rule(widths, '├┼┤'));
    }
    for (const row of page) await output.write(rowText(row, widths));
    page = [];
  };
  for await (const row of result) if (page.push(Array.from(row, cellOf)) === PAGE_ROWS) await writePage();
  if (page.length > 0) await writePage();
  if (widths.length > 0) await output.write(rule(widths, '└┴┘'));
}

function cellOf(value: unknown): Cell {
  if (value === undefined) return BLANK;
  const lines = readableText(value, NESTED_WIDTH).split('\n').map(visible);
  return { lines, isNumber: typeof value === 'bigint' || typeof value === 'number' };
}

function widthOf({ lines }: Cell): number {
  return lines.reduce((most, line) => Math.max(most, stringWidth(line)), 0);
}

function rule(widths: readonly number[], [left, middle, right]: string): string {
  return `${left}${widths.map((width) => '─'.repeat(width + 2)).join(middle)}${right}\n`;
}

function rowText(row: readonly Cell[], widths: readonly number[]): string {
  const height = row.reduce((most, { lines }) => Math.max(most, lines.length), 1);
  let text = '';
  for (let level = 0; level < height; level++) {
    const parts = widths.map((width, column) => {
      const { lines, isNumber } = row[column] ?? BLANK;
      const line = lines[level] ?? '';
      const padding = ' '.repeat(width - stringWidth(line));
      return isNumber ? padding + line : line + padding;
    });
    text += `│ ${parts.join(' │ ')} │\n`;
  }
  return text;
}
