/** `%` in LIKE, `*` in GLOB. */
export const ANY_RUN = Symbol('any run');

/** One character: `_` in LIKE, `?` or `[…]` in GLOB. */
export interface CharacterSet {
  /** The first and last code point of each range. */
  readonly ranges: readonly (readonly [number, number])[];
  readonly isNegated: boolean;
}

/** Literal text is never empty, and neither it nor a run is followed by another of its kind. */
export type Piece = string | typeof ANY_RUN | CharacterSet;

export const ANY_CHARACTER: CharacterSet = { ranges: [], isNegated: true };

/** What a dangling escape or an unclosed bracket stands for: such a pattern matches nothing. */
const NO_CHARACTER: CharacterSet = { ranges: [], isNegated: false };

function append(pieces: Piece[], piece: Piece): void {
  const last = pieces.at(-1);
  if (typeof piece === 'string' && typeof last === 'string') pieces[pieces.length - 1] = last + piece;
  else if (piece !== ANY_RUN || last !== ANY_RUN) pieces.push(piece);
}

export function parseLike(pattern: string, escapeCharacter: string | undefined): Piece[] {
  const pieces: Piece[] = [];
  const characters = pattern[Symbol.iterator]();
  for (const character of characters) {
    if (character === escapeCharacter) append(pieces, characters.next().value ?? NO_CHARACTER);
    else if (character === '%') append(pieces, ANY_RUN);
    else append(pieces, character === '_' ? ANY_CHARACTER : character);
  }
  return pieces;
}

/** A bracket straight after `[` or `[^` is a member of the set. The last alternative is a set that never closes. */
const GLOB_TOKEN = /[^[*?]+|[*?]|\[(?:\^.|[^^])[^\]]*\]|\[.*/gs;

export function parseGlob(pattern: string): Piece[] {
  const pieces: Piece[] = [];
  for (const token of pattern.match(GLOB_TOKEN) ?? []) {
    if (token === '*') append(pieces, ANY_RUN);
    else if (token === '?') append(pieces, ANY_CHARACTER);
    else append(pieces, token.startsWith('[') ? parseSet(token) : token);
  }
  return pieces;
}

function parseSet(token: string): CharacterSet {
  const isNegated = token[1] === '^';
  const members = Array.from(token.slice(isNegated ? 2 : 1, -1), (member) => member.codePointAt(0) ?? 0);
  if (!token.endsWith(']') || members.length === 0) return NO_CHARACTER;
  const ranges: [number, number][] = [];
  for (let i = 0; i < members.length; i++) {
    const first = members[i];
    const isRange = members[i + 1] === 0x2d && i + 2 < members.length && first !== 0x5d;
    if (isRange) i += 2;
    // A range that runs backwards still holds its first character.
    ranges.push([first, Math.max(first, members[i])]);
  }
  return { ranges, isNegated };
}
