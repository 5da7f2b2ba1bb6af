import { SheafError } from '../values/error.js';
import { warnOfIgnoredOptions } from '../values/ignored-options.js';
import type { RangeOptions } from './collection-table.js';

export const RANGE_OPTIONS: readonly string[] = ['excludeLow', 'excludeHigh', 'reverse'];

/** How this and other stores spell a condition on a write. */
const CONDITION = /vers|^(?:if|only_?if|unless|expect)|^(?:_?rev|revision|etag|cas|nx|xx|where|condition)$/i;

/** A method may be called in a loop, so each of its ignored options gets one warning in a process. */
const warned = new Set<string>();

/** Warns of each option that `method` does not use. */
export function checkOptions(options: unknown, used: readonly string[], method: string): void {
  for (const name of unusedNames(options, used)) {
    if (warned.has(`${method} ${name}`)) continue;
    warned.add(`${method} ${name}`);
    warnOfIgnoredOptions({ [name]: true }, used, method);
  }
}

/** Warns as `checkOptions` does, and leaves those options out. */
export function usedRangeOptions(options: RangeOptions, method: string): RangeOptions {
  checkOptions(options, RANGE_OPTIONS, method);
  const { excludeLow, excludeHigh, reverse } = options;
  return { excludeLow, excludeHigh, reverse };
}

/** Also refuses what looks like a condition, without which the write would replace what the caller meant to keep. */
export function checkWriteOptions(options: unknown, used: readonly string[], method: string): void {
  const condition = unusedNames(options, used).find((name) => CONDITION.test(name));
  if (condition !== undefined) {
    const advice = used.includes('ifVersion') ? 'its condition is ifVersion' : 'for ifVersion, use a collection';
    throw new SheafError(`${method} has no option ${condition}: ${advice}`, 'SQLITE_MISUSE');
  }
  checkOptions(options, used, method);
}

function unusedNames(options: unknown, used: readonly string[]): string[] {
  if (typeof options !== 'object' || options === null) return [];
  return Object.entries(options).flatMap(([name, value]) => (value === undefined || used.includes(name) ? [] : name));
}
