import type { Trigger } from '../../catalog/objects.js';
import { SheafError } from '../../values/error.js';
import { LIMITS } from '../../values/limits.js';
import type { Value } from '../../values/value.js';
import { newVector } from '../../values/vector.js';
import type { Run } from '../run.js';

const LEVELS_PER_PROBE = 8;
const PROBE_FRAMES = 1000;

function descend(frames: number): number {
  return frames === 0 ? 0 : descend(frames - 1) + 1;
}

/** Running out of stack in the middle of changing a tree could not be undone, so this runs out of it first. */
function hasStackToSpare(): boolean {
  try {
    return descend(PROBE_FRAMES) > 0;
  } catch {
    return false;
  }
}

/** A run for a trigger or a foreign key's action, whose parameters are the old row and then the new one. */
export function enterFrame(
  run: Run,
  width: number,
  before: readonly Value[] | undefined,
  after: readonly Value[] | undefined,
  trigger?: Trigger,
): Run {
  if (
    run.depth >= LIMITS.triggerDepth ||
    (run.depth % LEVELS_PER_PROBE === LEVELS_PER_PROBE - 1 && !hasStackToSpare())
  ) {
    throw new SheafError('too many levels of trigger recursion');
  }
  if (after === undefined) return run.nested(before ?? [], trigger);
  return run.nested([...(before ?? newVector(width)), ...after], trigger);
}
