import { readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline/promises';
import { messageOf, note, reportFailure } from '../failure.js';
import { ScriptReader, type Step } from '../input/script.js';
import { paint, visible } from '../output/terminal-text.js';
import { complete } from './completion.js';
import type { Shell } from './shell.js';

const HISTORY_SIZE = 1000;
const HISTORY_FILE = process.env.SHEAF_HISTORY ?? join(homedir(), '.sheaf_history');

/** The shell at a terminal: it prompts, survives errors, and lets Ctrl-C cancel one step. */
export async function converse(shell: Shell): Promise<void> {
  const { database, connection } = shell;
  const place = database.memory ? 'a database in memory (.save keeps it)' : visible(database.name);
  console.log(paint('dim', `Sheaf, on ${place}. End statements with ";". Enter .help for help.`));

  let history = loadHistory();
  let reader = new ScriptReader();
  let running: AbortController | undefined;
  let isClosed = false;
  const terminal = createInterface({
    input: process.stdin,
    output: process.stdout,
    history,
    historySize: HISTORY_SIZE,
    completer: (line: string) => complete(connection, line),
  });
  const prompt = (): void => {
    // A star shows that a transaction is open.
    terminal.setPrompt(reader.isWaiting ? '   ... ' : connection.inTransaction ? 'sheaf* ' : 'sheaf> ');
    if (!isClosed) terminal.prompt(true);
  };
  terminal.on('history', (lines) => {
    history = lines;
  });
  terminal.on('close', () => {
    isClosed = true;
  });
  terminal.on('SIGINT', () => {
    if (running !== undefined) return running.abort();
    reader = new ScriptReader();
    terminal.write(null, { ctrl: true, name: 'e' });
    console.log('^C');
    terminal.write(null, { ctrl: true, name: 'u' });
    prompt();
  });

  prompt();
  for await (const line of terminal) {
    running = new AbortController();
    shell.signal = running.signal;
    await runSteps(shell, reader.push(line));
    running = undefined;
    if (shell.hasExited) break;
    prompt();
  }
  terminal.close();
  if (!shell.hasExited) console.log();
  saveHistory(history);
}

async function runSteps(shell: Shell, steps: readonly Step[]): Promise<void> {
  try {
    for (const step of steps) await shell.run(step);
  } catch (error) {
    reportFailure(shell.signal?.aborted ? 'interrupted' : error);
  }
}

/** Newest first, as readline keeps it. The file has the newest last. */
function loadHistory(): string[] {
  try {
    return readFileSync(HISTORY_FILE, 'utf8').split('\n').filter(Boolean).reverse();
  } catch {
    return [];
  }
}

function saveHistory(history: readonly string[]): void {
  if (HISTORY_FILE === '') return;
  try {
    writeFileSync(HISTORY_FILE, `${history.toReversed().join('\n')}\n`, { mode: 0o600 });
  } catch (error) {
    note(`the history was not saved: ${messageOf(error)}`);
  }
}
