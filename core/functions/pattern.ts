import { toText } from '../values/convert.js';
import { SheafError } from '../values/error.js';
import { LIMITS } from '../values/limits.js';
import type { Value } from '../values/value.js';
import { countCharacters, textBeforeNul } from './characters.js';
import type { ScalarFunction } from './definition.js';
import { createRegExpTest } from './regular-expression.js';
import { compileFoldingMatcher, compileMatcher, type Matcher } from './wildcard-match.js';
import { type Piece, parseGlob, parseLike } from './wildcard-syntax.js';

export type WildcardOperator = 'like' | 'glob' | 'ilike';

function parse(operator: WildcardOperator, pattern: string, escapeCharacter: string | undefined): Piece[] {
  const text = textBeforeNul(pattern);
  return operator === 'glob' ? parseGlob(text) : parseLike(text, escapeCharacter);
}

/**
 * The text before a pattern's first wildcard, without its escapes and in the case that it was written in.
 * Whatever matches the pattern starts with it, give or take the case that the operator ignores.
 */
export function literalPrefix(operator: WildcardOperator, pattern: string, escapeCharacter?: string): string {
  const [first] = parse(operator, pattern.slice(0, LIMITS.patternLength).toWellFormed(), escapeCharacter);
  return typeof first === 'string' ? first : '';
}

/** Nothing, when the pattern or the escape is NULL. */
function compile(operator: WildcardOperator, pattern: Value, escapeValue: Value | undefined): Matcher | undefined {
  const source = toText(pattern ?? '');
  if (source.length > LIMITS.patternLength) throw new SheafError('LIKE or GLOB pattern too complex');
  if (escapeValue === null) return undefined;
  const escapeCharacter = escapeValue === undefined ? undefined : textBeforeNul(escapeValue);
  if (escapeCharacter !== undefined && countCharacters(escapeCharacter) !== 1) {
    throw new SheafError('ESCAPE expression must be a single character');
  }
  if (pattern === null) return undefined;
  const pieces = parse(operator, source, escapeCharacter);
  return operator === 'ilike' ? compileFoldingMatcher(pieces) : compileMatcher(pieces, operator === 'like');
}

function wildcard(operator: WildcardOperator, help: string): ScalarFunction {
  const create = (): ((pattern: Value, value: Value, escapeValue?: Value) => Value) => {
    let lastPattern: Value = null;
    let lastEscape: Value | undefined;
    let matches: Matcher | undefined;

    const matchAnything = (pattern: Value, value: Value, escapeValue: Value | undefined): Value => {
      if (pattern instanceof Uint8Array || value instanceof Uint8Array) return false;
      if (pattern !== lastPattern || escapeValue !== lastEscape) {
        matches = compile(operator, pattern, escapeValue);
        lastPattern = pattern;
        lastEscape = escapeValue;
      }
      return matches === undefined || value === null ? null : matches(toText(value));
    };
    // What a scan does on every row stays small, so that V8 inlines it into the query's loop.
    return (pattern, value, escapeValue) =>
      typeof value === 'string' && pattern === lastPattern && escapeValue === lastEscape && matches !== undefined
        ? matches(value)
        : matchAnything(pattern, value, escapeValue);
  };
  return { kind: 'scalar', name: operator, arity: [2, operator === 'glob' ? 2 : 3], help, deterministic: true, create };
}

export const PATTERN_FUNCTIONS: readonly ScalarFunction[] = [
  wildcard('like', 'like(pattern, text[, escape]): whether the text matches % and _, ignoring the case of A to Z'),
  wildcard('ilike', 'ilike(pattern, text[, escape]): like LIKE, ignoring case in every script'),
  wildcard('glob', 'glob(pattern, text): whether the text matches *, ? and […], case included'),
  {
    kind: 'scalar',
    name: 'regexp',
    arity: [2, 2],
    help: 'regexp(pattern, text): whether a JavaScript regular expression matches somewhere in the text',
    deterministic: true,
    create: createRegExpTest,
  },
];
