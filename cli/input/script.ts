import { SheafError } from '../../core/index.js';
import { statementEnds } from '../../core/sql/split.js';
import { type CommandError, failureAt } from '../failure.js';
import { countLineFeeds } from './decode.js';

/** A statement from its first word to its semicolon, or the line of a dot command. */
export interface Step {
  readonly text: string;
  readonly line: number;
  /** How many characters precede it on its first line. */
  readonly indent: number;
}

/** Up to this length, the pending text is searched again at every semicolon. Beyond it, only when it has doubled. */
const EAGER_LENGTH = 4096;
const LONGEST_STATEMENT = 256_000_000;
const FILLER = /[\s;]+|--.*|\/\*[\s\S]*?\*\//y;

/** Where the first word is, after spaces and comments. */
function startOf(text: string): number {
  let start = 0;
  for (FILLER.lastIndex = 0; FILLER.test(text); ) start = FILLER.lastIndex;
  return start;
}

/** Cuts a script into steps as its lines arrive. */
export class ScriptReader {
  #pending = '';
  #line = 1;
  #indent = 0;
  #searched = 0;

  /** Whether a statement has begun and not ended. */
  get isWaiting(): boolean {
    return startOf(this.#pending) < this.#pending.length;
  }

  /** Takes a line without its ending, and returns the steps that it completes. */
  push(line: string): Step[] {
    const mayBeCommand = /^\s*\.[a-z]/i.test(line);
    const steps = mayBeCommand ? this.#takeStatements() : [];
    if (mayBeCommand && !this.isWaiting) {
      this.#pending += line;
      steps.push(...this.#take(this.#pending.length));
      this.#pending = '\n';
      return steps;
    }
    this.#pending += `${line}\n`;
    const isDue = this.#searched < EAGER_LENGTH || this.#pending.length > 2 * this.#searched;
    return line.includes(';') && isDue ? steps.concat(this.#takeStatements()) : steps;
  }

  /** The last statement needs no semicolon. */
  end(): Step[] {
    return this.#takeStatements().concat(this.#take(this.#pending.length));
  }

  get pendingLength(): number {
    return this.#pending.length;
  }

  #takeStatements(): Step[] {
    const steps = statementEnds(this.#pending).flatMap((end, index, ends) => this.#take(end - (ends[index - 1] ?? 0)));
    this.#searched = this.#pending.length;
    return steps;
  }

  #take(length: number): Step[] {
    const taken = this.#pending.slice(0, length);
    this.#pending = this.#pending.slice(length);
    const start = startOf(taken);
    this.#pass(taken.slice(0, start));
    const step = { text: taken.slice(start).trimEnd(), line: this.#line, indent: this.#indent };
    this.#pass(taken.slice(start));
    return start < length ? [step] : [];
  }

  #pass(text: string): void {
    const count = countLineFeeds(text);
    this.#line += count;
    this.#indent = count === 0 ? this.#indent + text.length : text.length - text.lastIndexOf('\n') - 1;
  }
}

export async function* readScript(
  pieces: AsyncIterable<string> | Iterable<string>,
  name: string,
): AsyncGenerator<Step> {
  const reader = new ScriptReader();
  let partial = '';
  for await (const piece of pieces) {
    const lines = piece.split('\n');
    lines[0] = partial + lines[0];
    partial = lines.pop() ?? '';
    for (const line of lines) for (const step of reader.push(line)) yield step;
    if (reader.pendingLength + partial.length > LONGEST_STATEMENT) {
      throw failureAt(name, reader.end().at(-1)?.line, 'a statement or line is too long: is a quote left open?');
    }
  }
  yield* reader.push(partial);
  yield* reader.end();
}

/** A step's error, with its position counted from the top of the script and not from the statement. */
export function stepFailure(name: string, step: Step, error: unknown): CommandError {
  if (!(error instanceof SheafError) || error.line === undefined) return failureAt(name, step.line, error);
  const line = step.line + error.line - 1;
  const column = (error.column ?? 1) + (error.line === 1 ? step.indent : 0);
  const place = ` at line ${line}, column ${column}${hintAt(step.text, error)}`;
  return failureAt(name, line, error.message.replace(/ at line \d+, column \d+$/m, place));
}

/** A word with a character in it that cannot be seen, or that looks like a space or a quote and is none. */
const DISGUISED = /^[^\s'"]*?((?![ \t\r])[\p{Cc}\p{Cf}\p{Zs}‘’“”])/u;

function hintAt(sql: string, { message, line = 1, column = 1 }: SheafError): string {
  if (!/syntax error|unrecognized token/.test(message)) return '';
  const code = DISGUISED.exec(sql.split('\n')[line - 1]?.slice(column - 1) ?? '')?.[1].codePointAt(0);
  if (code === undefined) return '';
  return `, where the character U+${code.toString(16).toUpperCase().padStart(4, '0')} should be typed again or removed`;
}
