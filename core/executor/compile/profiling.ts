import type { Plan } from '../../planner/plan.js';
import type { Profile, StepProfile } from '../profile.js';
import type { Advance, Consumer } from './pipeline.js';
import type { Routine } from './routine.js';

// Under EXPLAIN ANALYZE, these wrap the code of each step in code that counts its rows and its time. Otherwise they add nothing.

/** For a step that hands its rows to a consumer. `produce` emits the step, and is given the consumer to use. */
export function profileProducer(
  routine: Routine,
  plan: Plan,
  consume: Consumer,
  produce: (consume: Consumer) => void,
): void {
  const { profile } = routine.module;
  if (profile === undefined) {
    produce(consume);
    return;
  }
  const [step, consumer] = [profile.stepOf(plan), profile.compiling];
  within(routine, profile, step, () =>
    produce(() => {
      routine.emit(`${routine.refer(step)}.rows++;`);
      within(routine, profile, consumer, consume);
    }),
  );
}

/** For a step whose rows are asked for one at a time. */
export function profileSource(routine: Routine, plan: Plan, open: () => Advance): Advance {
  const { profile } = routine.module;
  if (profile === undefined) return open();
  const step = profile.stepOf(plan);
  const advance = within(routine, profile, step, open);
  return (label) =>
    within(routine, profile, step, () => {
      advance(label);
      routine.emit(`${routine.refer(step)}.rows++;`);
    });
}

export function enterCurrentStep(routine: Routine): void {
  const { profile } = routine.module;
  if (profile !== undefined) routine.emit(`${routine.refer(profile.compiling)}.enter();`);
}

function within<Result>(routine: Routine, profile: Profile, step: StepProfile, emit: () => Result): Result {
  const outer = profile.compiling;
  profile.compiling = step;
  enterCurrentStep(routine);
  const result = emit();
  profile.compiling = outer;
  enterCurrentStep(routine);
  return result;
}
