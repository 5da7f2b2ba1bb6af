import { once } from 'node:events';
import { type FileHandle, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { CommandError } from '../failure.js';
import { visibleLines } from './terminal-text.js';

const BUFFER_LENGTH = 65_536;

/** Gathers text into large writes, and goes no faster than its reader. */
export class Output {
  readonly #send: (text: string) => Promise<unknown>;
  readonly #measure: () => number;
  #buffer = '';

  constructor(send: (text: string) => Promise<unknown>, measure = (): number => Infinity) {
    this.#send = send;
    this.#measure = measure;
  }

  /** How many columns a line has room for. Only a terminal has a limit, which changes with its window. */
  get width(): number {
    return this.#measure();
  }

  /** No data reaches a terminal as control characters. */
  static standard(): Output {
    const { stdout } = process;
    return new Output(
      async (text) => stdout.write(stdout.isTTY ? visibleLines(text) : text) || once(stdout, 'drain'),
      () => (stdout.isTTY && stdout.columns) || Infinity,
    );
  }

  static toFile(file: FileHandle): Output {
    return new Output((text) => file.writeFile(text));
  }

  async write(text: string): Promise<void> {
    this.#buffer += text;
    if (this.#buffer.length >= BUFFER_LENGTH) await this.flush();
  }

  async flush(): Promise<void> {
    const text = this.#buffer;
    this.#buffer = '';
    if (text !== '') await this.#send(text);
  }
}

/** Writes to standard output, or to a file that is replaced only once it is whole, and is never the database. */
export async function withOutput(
  path: string | undefined,
  database: string,
  work: (output: Output) => Promise<void>,
): Promise<void> {
  const fill = async (output: Output): Promise<void> => {
    await work(output);
    await output.flush();
  };
  if (path === undefined || path === '-') return fill(Output.standard());
  const [existing, source] = await Promise.all([path, database].map((each) => stat(each).catch(() => undefined)));
  if (existing !== undefined && existing.ino === source?.ino && existing.dev === source.dev) {
    throw new CommandError(`${path} is the database itself: name another file to write`);
  }
  const isReplaced = existing?.isFile() ?? true;
  const target = existing?.isFile() ? await realpath(path) : path;
  const draft = isReplaced ? `${target}.${process.pid}.partial` : target;
  const file = await open(draft, 'w', existing?.mode).catch((error) => Promise.reject(Object.assign(error, { path })));
  try {
    await fill(Output.toFile(file));
    if (isReplaced) await file.sync();
    await file.close();
    if (isReplaced) await rename(draft, target);
  } catch (error) {
    await file.close();
    if (isReplaced) await rm(draft, { force: true });
    throw error;
  }
}
