import { LIMITS } from '../values/limits.js';
import type { Cursor } from './cursor.js';
import { Fault, LimitFault } from './fault.js';
import { parseExpression, startsExpression, TOO_DEEP } from './parse-expression.js';
import { isName, parseName } from './parse-name.js';
import { parseTarget } from './parse-path.js';
import type { Comprehension, ElementLoop, Expression, Name, Satisfies } from './syntax.js';

/*
 * The forms that give an array's elements a name, in the spelling of SQL++:
 *
 *   ANY l IN lines SATISFIES l.n > 5 END
 *   ARRAY l.sku FOR l IN lines WHEN l.n > 5 END
 *   SET l.n = 0 FOR l IN lines WHEN l.sku = 'a' END
 *
 * None of their words is reserved. Each form is known by a name that is followed by IN, at a place where SQLite's grammar
 * cannot have those two, so a column may still be called `any`, `array` or `for`.
 */

/** Whether the current word is followed by `variable IN`. */
export function atVariable(cursor: Cursor): boolean {
  return isName(cursor.peek()) && cursor.peek(2).kind === 'in';
}

/** The current word, and the `variable IN` after it. */
function parseVariable(cursor: Cursor): Name {
  cursor.advance();
  const variable = parseName(cursor);
  cursor.expect('in');
  return variable;
}

export function parseSatisfies(cursor: Cursor): Satisfies {
  const { kind, start } = cursor.token;
  const variable = parseVariable(cursor);
  const array = parseExpression(cursor);
  cursor.expect('satisfies');
  const condition = parseExpression(cursor);
  const quantifier = kind === 'any' ? 'any' : 'all';
  return { kind: 'satisfies', quantifier, variable, array, condition, start, end: cursor.expect('end').end };
}

const FOR_WORD = /\bfor\b/gi;

/** The comprehension that the word ARRAY begins. If the word is a name, as in `array - 1`, the cursor is left on it. */
export function attemptComprehension(cursor: Cursor): Comprehension | undefined {
  const { start, end } = cursor.token;
  FOR_WORD.lastIndex = end;
  if (!startsExpression(cursor.peek()) || cursor.arraysAsNames?.has(start) || !FOR_WORD.test(cursor.source))
    return undefined;
  const parameters = cursor.parameters.mark();
  const nesting = { ...cursor.nesting };
  const result = attemptResult(cursor);
  if (result === undefined) {
    cursor.arraysAsNames ??= new Set();
    cursor.arraysAsNames.add(start);
    cursor.parameters.rewind(parameters);
    Object.assign(cursor.nesting, nesting);
    cursor.seek(start);
    return undefined;
  }
  const variable = parseVariable(cursor);
  const array = parseExpression(cursor);
  const condition = parseCondition(cursor);
  return { kind: 'comprehension', result, variable, array, condition, start, end: cursor.end };
}

/** The expression between ARRAY and FOR, if that is what follows. */
function attemptResult(cursor: Cursor): Expression | undefined {
  try {
    cursor.advance();
    const result = parseExpression(cursor);
    return cursor.at('for') && atVariable(cursor) ? result : undefined;
  } catch (error) {
    if (error instanceof Fault && !(error instanceof LimitFault)) return undefined;
    throw error;
  }
}

/** The clause that may follow an item of SET or UNSET. */
export function parseElementLoop(cursor: Cursor): ElementLoop | undefined {
  const levels: ElementLoop['levels'][number][] = [];
  while (cursor.at('for')) {
    if (levels.length === LIMITS.documentDepth) throw new LimitFault(TOO_DEEP, cursor.token.start);
    levels.push({ variable: parseVariable(cursor), array: parseTarget(cursor) });
  }
  return levels.length === 0 ? undefined : { levels, condition: parseCondition(cursor) };
}

/** `WHEN condition END`, or END alone. */
function parseCondition(cursor: Cursor): Expression | undefined {
  if (cursor.expectOneOf(['when', 'end']) === 'end') return undefined;
  const condition = parseExpression(cursor);
  cursor.expect('end');
  return condition;
}
