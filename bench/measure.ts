import { digest } from './digest.js';
import { SIDE_NAMES, type SideName } from './sides.js';
import { type Method, type Turn, takeTurns } from './turns.js';

/** Work that Sheaf and SQLite both do, against the clock. */
export interface Workload {
  readonly name: string;
  /** How many times a turn does the thing that the name says. */
  readonly operations?: number;
  /** Sets one side up. None of this is timed. */
  prepare(side: SideName): Turn | Promise<Turn>;
  /** Makes a round's input for both sides. It is not timed. */
  before?(round: number): void;
  /** An answer that is not timed, for a turn whose result is its effect. */
  outcome?(side: SideName): unknown;
  /** Gives up what the next workload must not find. */
  finish?(): unknown;
  readonly postgres?: PostgresWork;
}

/** A workload's part for PGlite, which must come to the same answers. */
export interface PostgresWork {
  readonly operations: number;
  prepare(): Promise<Turn>;
}

/** A figure that is not such a race, and has its own way to be measured. */
export interface Gauge {
  readonly name: string;
  measure(method: Method): Figures | Promise<Figures>;
}

export interface Figures {
  readonly unit: 'ns' | 'bytes';
  readonly sheaf: number;
  /** What Sheaf is held against: SQLite, unless the table says otherwise. */
  readonly baseline: number;
  /** A third side, which has no part in the ratio. */
  readonly reference?: number;
  /** Each side's peak resident memory, where the sides run in processes of their own. */
  readonly peakBytes?: { readonly sheaf: number; readonly baseline: number };
  /** How many rounds counted, if the budget cut them short. */
  readonly cutTo?: number;
}

export interface Measurement extends Figures {
  readonly name: string;
}

export async function measure(subject: Workload | Gauge, method: Method): Promise<Measurement> {
  return { name: subject.name, ...(await ('measure' in subject ? subject.measure(method) : race(subject, method))) };
}

/** Holds each answer against the first that was given in its round. */
export class Answers {
  readonly #digests: number[] = [];

  constructor(readonly name: string) {}

  get rounds(): number {
    return this.#digests.length;
  }

  check(round: number, answer: unknown): void {
    const given = digest(answer);
    this.#digests[round] ??= given;
    if (this.#digests[round] !== given) throw new Error(`${this.name}: the answers differ`);
  }
}

async function race(workload: Workload, method: Method): Promise<Figures> {
  const { name, operations = 1, before, outcome, postgres } = workload;
  const answers = new Answers(name);
  const turns = [await workload.prepare('sheaf'), await workload.prepare('sqlite')];
  const { medians, cutTo } = await takeTurns(turns, method, {
    before,
    after: (side, round, answer) => answers.check(round, outcome ? [answer, outcome(SIDE_NAMES[side])] : answer),
  });
  await workload.finish?.();
  const [sheaf, baseline] = medians.map((time) => time / operations);
  return { unit: 'ns', sheaf, baseline, cutTo, reference: postgres && (await follow(postgres, answers, method)) };
}

/** PGlite repeats the rounds afterwards, on a budget of its own, so that it costs the other two none of theirs. */
async function follow({ prepare, operations }: PostgresWork, answers: Answers, method: Method): Promise<number> {
  const { medians } = await takeTurns(
    [await prepare()],
    { ...method, warmUps: 1, rounds: Math.min(method.rounds, answers.rounds - 1) },
    { after: (_, round, answer) => answers.check(round, answer) },
  );
  return medians[0] / operations;
}
