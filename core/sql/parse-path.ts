import { LIMITS } from '../values/limits.js';
import type { Cursor } from './cursor.js';
import { LimitFault } from './fault.js';
import { parseExpression } from './parse-expression.js';
import { literal } from './parse-literal.js';
import { parseFieldName, parseName } from './parse-name.js';
import type { Expression, PathStep, Target } from './syntax.js';

const POSITION = /^\.\d{1,15}$/;

/** What may begin a path. After a call, parentheses or a parameter, SQLite reads `[x]` as an alias. */
type FirstStep = 'dots' | 'subscripts';

/** The path that follows `base`, which was written from `start`, or `base` itself if none does. */
export function parsePath(cursor: Cursor, base: Expression, start: number, first: FirstStep = 'dots'): Expression {
  if (!atStep(cursor, first) || atSpread(cursor, start)) return base;
  cursor.nesting.height++;
  const steps = parseSteps(cursor, start);
  return { kind: 'path', base, steps, start, end: cursor.end };
}

/** A column or a path inside one, as SET, UNSET and FOREIGN KEY name it. */
export function parseTarget(cursor: Cursor): Target {
  const name = parseName(cursor);
  return { name, steps: parseSteps(cursor, name.start), start: name.start, end: cursor.end };
}

function atStep(cursor: Cursor, allowed: FirstStep): boolean {
  const { kind, text } = cursor.token;
  if (kind === '.') return true;
  // The lexer takes the `.1` of `tags.1` for a number.
  if (kind === 'number') return cursor.touches() && POSITION.test(text);
  return kind === 'bracketed' && allowed === 'subscripts' && cursor.touches();
}

/** Whether `.*` is next, and may end the operand that began at `start`. */
export function atSpread(cursor: Cursor, start: number): boolean {
  return cursor.spreadableAt === start && cursor.at('.') && cursor.peek().kind === '*';
}

/** An expression that may be a path with `.*` after it. If so, that is consumed too. */
export function parseSpreadable(cursor: Cursor): { readonly expression: Expression; readonly isSpread: boolean } {
  const outer = cursor.spreadableAt;
  cursor.spreadableAt = cursor.token.start;
  const expression = parseExpression(cursor);
  cursor.spreadableAt = outer;
  return { expression, isSpread: cursor.acceptPair('.', '*') };
}

function parseSteps(cursor: Cursor, start: number): PathStep[] {
  const steps: PathStep[] = [];
  while (atStep(cursor, 'subscripts') && !atSpread(cursor, start)) {
    if (steps.length === LIMITS.documentDepth) {
      throw new LimitFault(`a path has more than ${LIMITS.documentDepth} steps`, cursor.token.start);
    }
    steps.push(parseStep(cursor));
  }
  return steps;
}

function parseStep(cursor: Cursor): PathStep {
  const { kind, text, start, end } = cursor.token;
  if (cursor.accept('.')) return { kind: 'field', name: parseFieldName(cursor) };
  if (kind === 'number') {
    cursor.advance();
    return { kind: 'element', index: literal(Number(text.slice(1)), start + 1, end) };
  }
  cursor.seek(start + 1);
  const step: PathStep = cursor.accept('*') ? { kind: 'each' } : { kind: 'element', index: parseExpression(cursor) };
  cursor.expect(']');
  return step;
}
