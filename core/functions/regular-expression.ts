import { describeValue, toText } from '../values/convert.js';
import { SheafError } from '../values/error.js';
import { LIMITS } from '../values/limits.js';
import { messageOf } from '../values/realm.js';
import type { Value } from '../values/value.js';
import type { CallSite } from './definition.js';
import { rememberLast } from './remember-last.js';

/** About a tenth of a second of backtracking. */
const MANY_STEPS = 1e8;

interface CompiledPattern {
  readonly regExp: RegExp;
  /** On a text longer than this, backtracking could take long. */
  readonly safeLength: number;
}

/** The flag `u` makes `.` match a whole character, but refuses loose escapes such as `\-` that people do write. */
function compileRegExp(source: string): RegExp {
  try {
    return new RegExp(source, 'u');
  } catch {
    return new RegExp(source);
  }
}

/**
 * Each repeat can multiply the steps by the length of the text, and each alternative by two. A repeated group that has a
 * choice inside it can take exponentially many, at a rate that only the pattern limits.
 */
function safeLengthOf(source: string): number {
  const skeleton = source.replace(/\\.|\[(?:\\.|[^\]])*\]|(?<=\()\?/gs, '');
  const firstChoice = skeleton.search(/[*+?{|]/);
  if (firstChoice >= 0 && /\)[*+{]/.test(skeleton.slice(firstChoice))) return -1;
  const repeats = skeleton.match(/[*+{]/g)?.length ?? 0;
  const alternatives = skeleton.match(/[?|]/g)?.length ?? 0;
  return (MANY_STEPS / source.length / 2 ** alternatives) ** (1 / (repeats + 1));
}

export function createRegExpTest({ context }: CallSite): (pattern: Value, value: Value) => Value {
  const compile = rememberLast(
    (source: string): CompiledPattern => ({ regExp: compileRegExp(source), safeLength: safeLengthOf(source) }),
  );
  return (pattern, value) => {
    if (pattern === null || value === null) return null;
    const source = toText(pattern);
    const text = toText(value);
    if (source.length > LIMITS.patternLength) throw new SheafError('REGEXP pattern too complex');
    // V8 finds some patterns too large, or too deep for its stack, only when it first runs them.
    try {
      const { regExp, safeLength } = compile(source);
      return text.length <= safeLength ? regExp.test(text) : context.beforeDeadline(() => regExp.test(text));
    } catch (cause) {
      if (cause instanceof SheafError) throw cause;
      const message = messageOf(cause);
      const reason = message.split(': ').at(-1)?.toLowerCase();
      throw new SheafError(`cannot match ${describeValue(source)} as a regular expression: ${reason}`, 'SQLITE_ERROR', {
        cause,
      });
    }
  };
}
