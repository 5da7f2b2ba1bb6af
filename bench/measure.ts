import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import type { SideName } from './sides.js';

/** One side's turn. It is given the round, so that each can do fresh work, and returns its answer. */
export type Turn = (round: number) => unknown;

export interface Workload {
  readonly name: string;
  /** How many times a turn does the thing that the name says. */
  readonly operations?: number;
  /** Sets one side up. None of this is timed. */
  prepare(side: SideName): Turn | Promise<Turn>;
  /** Makes a round's input for both sides. It is not timed. */
  before?(round: number): void;
  /** The same work for PGlite, where it can do it. */
  readonly postgres?: () => Promise<unknown>;
  readonly postgresOperations?: number;
  /** An answer that is not timed, for a turn whose result is its effect. */
  outcome?(side: SideName): unknown;
}

export interface Measurement {
  readonly name: string;
  readonly unit: 'ns' | 'bytes';
  readonly sheaf: number;
  readonly sqlite: number;
  readonly pglite?: number;
}

export interface Method {
  readonly rounds: number;
  readonly warmUps: number;
  /** Counts the process's CPU time, garbage collection on other threads included. It is steadier on a busy machine. */
  readonly countsCpu: boolean;
}

export function median(numbers: readonly number[]): number {
  return numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
}

function nanoseconds({ countsCpu }: Method): number {
  if (!countsCpu) return performance.now() * 1e6;
  const { user, system } = process.cpuUsage();
  return (user + system) * 1000;
}

setFlagsFromString('--expose-gc');
const collectGarbage: (options: { type: 'minor' }) => void = runInNewContext('gc');

/** Moves a round's inputs to the old heap. Otherwise whichever side allocates first would pay for that. */
function tenureInputs(): void {
  collectGarbage({ type: 'minor' });
  collectGarbage({ type: 'minor' });
}

/** The sides take turns, and go first by turns. It fails if their answers ever differ. */
export async function measure(workload: Workload, method: Method): Promise<Measurement> {
  const { name, operations = 1, postgres, postgresOperations = 1 } = workload;
  const turns = { sheaf: await workload.prepare('sheaf'), sqlite: await workload.prepare('sqlite') };
  const times: Record<SideName | 'pglite', number[]> = { sheaf: [], sqlite: [], pglite: [] };
  const timed = async (into: number[], round: number, turn: Turn): Promise<unknown> => {
    const start = nanoseconds(method);
    const answer = await turn(round);
    if (round >= method.warmUps) into.push(nanoseconds(method) - start);
    return answer;
  };
  for (let round = 0; round < method.warmUps + method.rounds; round++) {
    workload.before?.(round);
    if (workload.before !== undefined) tenureInputs();
    const digests: Partial<Record<SideName, unknown>> = {};
    for (const side of round % 2 === 0 ? (['sheaf', 'sqlite'] as const) : (['sqlite', 'sheaf'] as const)) {
      digests[side] = digest([await timed(times[side], round, turns[side]), workload.outcome?.(side)]);
    }
    if (digests.sheaf !== digests.sqlite) throw new Error(`${name}: the answers differ`);
    if (postgres !== undefined && round >= method.warmUps - 1 && round <= method.warmUps)
      await timed(times.pglite, round, postgres);
  }
  return {
    name,
    unit: 'ns',
    sheaf: median(times.sheaf) / operations,
    sqlite: median(times.sqlite) / operations,
    pglite: postgres && median(times.pglite) / postgresOperations,
  };
}

/** A hash of an answer, so that one side's rows need not stay in memory during the other's turn. Sums may differ in their last bits. */
function digest(answer: unknown): number {
  let hash = 0;
  const add = (number: number): void => {
    hash = Math.imul(hash ^ (hash >>> 13), 0x01000193) ^ number;
  };
  const visit = (value: unknown): void => {
    if (typeof value === 'object' && value !== null) for (const item of Object.values(value)) visit(item);
    else if (Number.isInteger(value)) add(Number(value));
    else if (typeof value === 'number' && Number.isInteger(Number(value.toPrecision(9))))
      add(Number(value.toPrecision(9)));
    else {
      const text = typeof value === 'number' ? value.toPrecision(9) : String(value);
      for (let i = 0; i < text.length; i++) add(text.charCodeAt(i));
    }
  };
  visit(answer);
  return hash;
}
