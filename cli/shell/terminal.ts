import { createInterface } from 'node:readline/promises';
import { reportFailure } from '../failure.js';
import { ScriptReader, type Step } from '../input/script.js';
import { paint, visible } from '../output/terminal-text.js';
import { complete } from './completion.js';
import { HISTORY_SIZE, History } from './history.js';
import type { Shell } from './shell.js';

/** The shell at a terminal: it prompts, survives errors, and lets Ctrl-C cancel one step. */
export async function converse(shell: Shell): Promise<void> {
  const { target, connection } = shell;
  const place = target.isInMemory ? 'a database in memory (.save keeps it)' : visible(target.name);
  console.log(paint('dim', `Sheaf, on ${place}. End statements with ";". Enter .help for help.`));

  const history = new History();
  let recalled = [...history.entries];
  let reader = new ScriptReader();
  let running: AbortController | undefined;
  let isClosed = false;
  const terminal = createInterface({
    input: process.stdin,
    output: process.stdout,
    history: recalled,
    historySize: HISTORY_SIZE,
    // On a server, this may be the call that learns that the transaction has expired.
    completer: (line: string) =>
      complete(connection, line).catch((error): [string[], string] => {
        console.log();
        reportFailure(error);
        prompt();
        return [[], line];
      }),
  });
  const prompt = (): void => {
    if (!reader.isWaiting) {
      history.endStatement();
      // Readline has added each line to its list. It gets the whole statement instead.
      recalled.splice(0, recalled.length, ...history.entries);
    }
    // A star shows that a transaction is open.
    terminal.setPrompt(reader.isWaiting ? '   ... ' : connection.inTransaction ? 'sheaf* ' : 'sheaf> ');
    if (!isClosed) terminal.prompt(true);
  };
  terminal.on('history', (lines) => {
    recalled = lines;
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
    history.addLine(line);
    running = new AbortController();
    shell.signal = running.signal;
    await runSteps(shell, reader.push(line));
    running = undefined;
    if (shell.hasExited) break;
    prompt();
  }
  terminal.close();
  if (!shell.hasExited) console.log();
  history.endStatement();
  history.save();
}

async function runSteps(shell: Shell, steps: readonly Step[]): Promise<void> {
  try {
    for (const step of steps) await shell.run(step);
  } catch (error) {
    reportFailure(shell.signal?.aborted ? 'interrupted' : error);
  }
}
