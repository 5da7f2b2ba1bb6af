import type { Connection } from '../../core/driver/index.js';
import type { Target } from '../connect.js';
import { CommandError } from '../failure.js';
import { readScript, type Step, stepFailure } from '../input/script.js';
import { chosenFormat, type Format, type FormatFlags, writeResult } from '../output/formats.js';
import { Output } from '../output/output.js';
import { ANALYZES_PLAN, writePlanTree } from '../output/plan-tree.js';
import { Result } from '../output/result.js';
import { noteUnknownFields } from '../unknown-fields.js';

const DEEPEST_SCRIPT = 25;

/** Runs statements and dot commands on one connection, and prints what they give. */
export class Shell {
  readonly output = Output.standard();
  format: Format;
  isTiming = false;
  hasExited = false;
  /** Cancels the step that is running. */
  signal: AbortSignal | undefined;
  readonly #flags: FormatFlags;
  #depth = 0;

  constructor(
    readonly connection: Connection,
    readonly target: Target,
    flags: FormatFlags,
  ) {
    this.#flags = flags;
    this.format = chosenFormat(flags) ?? 'table';
  }

  async run({ text }: Step): Promise<void> {
    try {
      if (text.startsWith('.')) await (await import('./dot-commands.js')).runDotCommand(this, text);
      else await this.#runStatement(text);
    } finally {
      await this.output.flush();
    }
  }

  /** Stops at the first error, and says where it is. */
  async runScript(pieces: AsyncIterable<string> | Iterable<string>, name: string): Promise<void> {
    if (this.#depth === DEEPEST_SCRIPT) throw new CommandError(`scripts read one another ${DEEPEST_SCRIPT} deep`);
    this.#depth++;
    try {
      for await (const step of readScript(pieces, name)) {
        await this.run(step).catch((error) => Promise.reject(stepFailure(name, step, error)));
        if (this.hasExited) return;
      }
    } finally {
      this.#depth--;
    }
  }

  async #runStatement(sql: string): Promise<void> {
    await noteUnknownFields(this.target, this.connection, sql);
    const start = performance.now();
    const result = new Result(this.connection, sql, [], this.signal);
    if (this.format === 'table' && ANALYZES_PLAN.test(sql)) await writePlanTree(result, this.output);
    else await writeResult(result, this.format, this.output, this.#flags);
    if (!this.isTiming) return;
    await this.output.flush();
    process.stderr.write(`Time: ${(performance.now() - start).toFixed(1)} ms\n`);
  }
}
