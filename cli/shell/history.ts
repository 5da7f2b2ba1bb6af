import { readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { messageOf, note } from '../failure.js';
import { tokenize } from '../sql-tokens.js';

export const HISTORY_SIZE = 1000;
const HISTORY_FILE = process.env.SHEAF_HISTORY ?? join(homedir(), '.sheaf_history');

/** What Up recalls: an entry for each statement, however many lines it was typed on. */
export class History {
  /** Newest first, as readline keeps it. The file has the newest last. */
  #entries = load();
  #typed: string[] = [];

  get entries(): readonly string[] {
    return this.#entries;
  }

  addLine(line: string): void {
    this.#typed.push(line);
  }

  /** Makes an entry of the lines since the last one. */
  endStatement(): void {
    const lines = this.#typed.splice(0);
    const joined = onOneLine(lines.join('\n'));
    for (const entry of joined === undefined ? lines : [joined]) {
      if (entry.trim() !== '' && entry !== this.#entries[0]) this.#entries.unshift(entry);
    }
    this.#entries = this.#entries.slice(0, HISTORY_SIZE);
  }

  save(): void {
    if (HISTORY_FILE === '') return;
    try {
      writeFileSync(HISTORY_FILE, `${this.#entries.toReversed().join('\n')}\n`, { mode: 0o600 });
    } catch (error) {
      note(`the history was not saved: ${messageOf(error)}`);
    }
  }
}

function load(): string[] {
  try {
    return readFileSync(HISTORY_FILE, 'utf8').split('\n').filter(Boolean).reverse();
  } catch {
    return [];
  }
}

/**
 * The same SQL without line breaks, because readline edits only one line. A `--` comment would swallow the rest of that
 * line, so it gets brackets, and a string spells out its line breaks. Gives nothing for SQL that cannot be written so.
 */
export function onOneLine(sql: string): string | undefined {
  if (!sql.includes('\n')) return sql;
  // The tokens are SQLite's, and the JSON strings of a document literal may escape their quotes.
  if (sql.includes('\\"')) return undefined;
  const tokens = tokenize(sql).map((token) => {
    if (token.startsWith('--')) return `/*${token.slice(2).replaceAll('*/', '* /')} */`;
    if (!token.includes('\n')) return token;
    if (/^(?:\s|\/\*)/.test(token)) return token.replace(/\s*\n\s*/g, ' ');
    const isString = /^'(?:[^']|'')*'$/.test(token);
    return isString ? `(unistr(${token.replaceAll('\\', '\\\\').replaceAll('\n', '\\000a')}))` : token;
  });
  const line = tokens.join('').trim();
  return line.includes('\n') ? undefined : line;
}
