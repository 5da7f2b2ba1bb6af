import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

export interface Method {
  readonly rounds: number;
  readonly warmUps: number;
  /** The seconds that a workload may take. A slow one gets fewer turns, but always one to warm up and one that counts. */
  readonly budget: number;
  /** Counts the process's CPU time, garbage collection on other threads included. It is steadier on a busy machine. */
  readonly countsCpu: boolean;
}

/** Does something in the middle of a turn, with the clock stopped. */
export type Untimed = <Result>(work: () => Result | Promise<Result>) => Promise<Result>;

/** One side's turn. It is given the round, so that each can do fresh work, and returns its answer. */
export type Turn = (round: number, untimed: Untimed) => unknown;

/** What happens between the turns, off the clock. */
export interface Referee {
  before?(round: number): void;
  after?(side: number, round: number, answer: unknown): void;
}

export interface Timing {
  /** Each side's median, in nanoseconds. */
  readonly medians: readonly number[];
  /** Each side's time in all the rounds that counted, in nanoseconds. */
  readonly totals: readonly number[];
  /** How many rounds counted, if the budget cut them short. */
  readonly cutTo?: number;
}

export function median(numbers: readonly number[]): number {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

function nanoseconds({ countsCpu }: Method): number {
  if (!countsCpu) return performance.now() * 1e6;
  const { user, system } = process.cpuUsage();
  return (user + system) * 1000;
}

setFlagsFromString('--expose-gc');
export const collectGarbage: (options?: { type: 'minor' }) => void = runInNewContext('gc');

/** Moves a round's inputs to the old heap. Otherwise whichever side allocates first would pay for that. */
function tenureInputs(): void {
  collectGarbage({ type: 'minor' });
  collectGarbage({ type: 'minor' });
}

async function time(turn: Turn, round: number, method: Method): Promise<{ elapsed: number; answer: unknown }> {
  let start = nanoseconds(method);
  const answer = await turn(round, async (work) => {
    const stopped = nanoseconds(method);
    const result = await work();
    start += nanoseconds(method) - stopped;
    return result;
  });
  return { elapsed: nanoseconds(method) - start, answer };
}

/** Every side has a turn in each round, and they go first by turns. */
export async function takeTurns(turns: readonly Turn[], method: Method, referee: Referee = {}): Promise<Timing> {
  const times: number[][] = turns.map(() => []);
  const play = async (round: number, counts: boolean, side: number): Promise<void> => {
    const { elapsed, answer } = await time(turns[side], round, method);
    if (counts) times[side].push(elapsed);
    referee.after?.(side, round, answer);
  };
  const deadline = performance.now() + method.budget * 1000;
  let { warmUps } = method;
  for (let round = 0; round < warmUps + method.rounds; round++) {
    const start = performance.now();
    referee.before?.(round);
    if (referee.before !== undefined) tenureInputs();
    for (let place = 0; place < turns.length; place++) {
      await play(round, round >= warmUps, (round + place) % turns.length);
    }
    const end = performance.now();
    const roundsLeft = (deadline - end) / (end - start);
    if (round === 0 && roundsLeft < warmUps - 1 + method.rounds) warmUps = 1;
    if (round >= warmUps && roundsLeft < 1) break;
  }
  const counted = times[0].length;
  const totals = times.map((each) => each.reduce((sum, elapsed) => sum + elapsed, 0));
  return { medians: times.map(median), totals, cutTo: counted < method.rounds ? counted : undefined };
}
