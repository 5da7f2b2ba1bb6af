import type { Plan } from '../planner/plan.js';
import { monotonicNow } from '../values/real-time.js';

/** What EXPLAIN ANALYZE learns of one step of a plan. */
export class StepProfile {
  /** How many rows it has given. */
  rows = 0;
  /** The time spent in it, without that of the steps before and after it. */
  milliseconds = 0;
  readonly #profile: Profile;

  constructor(profile: Profile) {
    this.#profile = profile;
  }

  /** The time from now on is this step's, until another is entered. */
  enter(): void {
    this.#profile.switchTo(this);
  }
}

/** The rows and times of a statement's steps. The steps of a pipeline share one loop, so its code says when it goes from one to the next. */
export class Profile {
  /** What the statement does with the rows of its last step, such as writing them. */
  readonly outside: StepProfile = new StepProfile(this);
  /** The step whose code is being generated. */
  compiling: StepProfile = this.outside;
  readonly #steps = new Map<Plan, StepProfile>();
  #running = this.outside;
  #since = 0;

  stepOf(plan: Plan): StepProfile {
    const step = this.#steps.get(plan) ?? new StepProfile(this);
    this.#steps.set(plan, step);
    return step;
  }

  start(): void {
    for (const step of [this.outside, ...this.#steps.values()]) {
      step.rows = 0;
      step.milliseconds = 0;
    }
    this.#running = this.outside;
    this.#since = monotonicNow();
  }

  switchTo(step: StepProfile): void {
    if (step === this.#running) return;
    const now = monotonicNow();
    this.#running.milliseconds += now - this.#since;
    this.#running = step;
    this.#since = now;
  }

  stop(): void {
    this.#running.milliseconds += monotonicNow() - this.#since;
  }
}
