import { createInterface } from 'node:readline';
import { CommandError } from '../failure.js';

/**
 * Asks twice on a terminal, and shows nothing of what is typed. Otherwise it takes the first line of standard input.
 * A password is never an argument, which the shell's history and every other process could read.
 */
export async function readPassword(): Promise<string> {
  const { stdin, stderr } = process;
  // With no output, a terminal's input is read raw and not echoed.
  const reader = createInterface({ input: stdin, terminal: stdin.isTTY === true, historySize: 0 });
  const lines = reader[Symbol.asyncIterator]();
  const ask = async (prompt: string): Promise<string> => {
    if (stdin.isTTY) stderr.write(prompt);
    const { done, value } = await lines.next();
    if (stdin.isTTY) stderr.write('\n');
    if (done) throw new CommandError('no password was given: type it, or pipe it to standard input');
    return value;
  };
  try {
    const password = await ask('Password: ');
    if (stdin.isTTY && (await ask('Again: ')) !== password) throw new CommandError('the passwords differ');
    return password;
  } finally {
    reader.close();
  }
}
