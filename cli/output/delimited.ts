import type { FileHandle } from 'node:fs/promises';
import { guardFormula } from '../formula-guard.js';
import { temporaryFile } from '../temporary-file.js';
import { Output } from './output.js';
import type { Result } from './result.js';
import { visible } from './terminal-text.js';
import { plainText, readableText } from './value-text.js';

/** A format with one header, and then a line of cells for each row. */
interface Grid {
  header(names: readonly string[]): string;
  cell(value: unknown): string;
  line(cells: readonly string[]): string;
}

/** Some spreadsheets split at semicolons or tabs, where a formula could start a cell of its own. */
const NEEDS_QUOTES = /[",;\t\r\n]|^\s|\s$|^$/;

export function writeCsv(result: Result, output: Output, delimiter: ',' | '\t', allowsFormulas = false): Promise<void> {
  const cell = (value: unknown): string => {
    if (value === null || value === undefined) return '';
    const plain = plainText(value);
    const isText = typeof value === 'string' || Buffer.isBuffer(value);
    const text = isText && !allowsFormulas ? guardFormula(plain) : plain;
    return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const line = (cells: readonly string[]): string => `${cells.join(delimiter)}\n`;
  return writeGrid(result, output, { header: (names) => line(names.map(cell)), cell, line });
}

export function writeMarkdown(result: Result, output: Output): Promise<void> {
  const cell = (value: unknown): string =>
    value === undefined
      ? ''
      : readableText(value)
          .replace(/[\\|`*~<&[\]]|(?<![^\W_])_|_(?![^\W_])/g, '\\$&')
          .split(/\r?\n/)
          .map(visible)
          .join('<br>');
  const line = (cells: readonly string[]): string => `| ${cells.join(' | ')} |\n`;
  const header = (names: readonly string[]): string => line(names.map(cell)) + line(names.map(() => '---'));
  return writeGrid(result, output, { header, cell, line });
}

async function writeGrid(result: Result, output: Output, grid: Grid): Promise<void> {
  let hasHeader = false;
  for await (const cells of completeRows(result, grid)) {
    await output.write((hasHeader ? '' : grid.header(result.names)) + grid.line(cells));
    hasHeader = true;
  }
  if (!hasHeader && result.names.length > 0) await output.write(grid.header(result.names));
}

/** The last row of an open table may bring a new column, so its rows wait in a file until all have been seen. */
async function* completeRows(result: Result, { cell }: Grid): AsyncGenerator<string[]> {
  let file: FileHandle | undefined;
  let waiting: Output | undefined;
  try {
    for await (const row of result) {
      const cells = Array.from(row, cell);
      if (result.isOpen) {
        file ??= await temporaryFile();
        waiting ??= Output.toFile(file);
        await waiting.write(`${JSON.stringify(cells)}\n`);
      } else yield cells;
    }
    await waiting?.flush();
    for await (const line of file?.readLines({ start: 0 }) ?? []) {
      const cells: string[] = JSON.parse(line);
      yield result.names.map((_, column) => cells[column] ?? '');
    }
  } finally {
    await file?.close();
  }
}
