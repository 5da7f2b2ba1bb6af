/**
 * A way to compare text. Each one maps text to a key, and keys compare by code point,
 * so that one definition serves comparison, hashing and sort keys alike.
 */
export interface Collation {
  readonly name: string;
  fold(text: string): string;
}

const NOT_ASCII = /[^\0-\x7f]/;

/** Swaps the case of the 26 letters from the code `first` on, in memory proportional to the text. */
function swapCase(text: string, first: number): string {
  const bytes = Buffer.from(text, 'utf16le');
  for (let i = 0; i < bytes.length; i += 2) {
    if (bytes[i] >= first && bytes[i] < first + 26 && bytes[i + 1] === 0) bytes[i] ^= 0x20;
  }
  return bytes.toString('utf16le');
}

/** Lowers A to Z and nothing else, which is how SQLite ignores case in names, LIKE and NOCASE. */
export function lowerAscii(text: string): string {
  return NOT_ASCII.test(text) ? swapCase(text, 0x41) : text.toLowerCase();
}

export function upperAscii(text: string): string {
  return NOT_ASCII.test(text) ? swapCase(text, 0x61) : text.toUpperCase();
}

/** Removes case in every script. Going through upper case joins `ß` with `ss`; a final sigma must not depend on its place. */
export function foldCase(text: string): string {
  const lower = text.toLowerCase();
  return NOT_ASCII.test(lower) ? lower.toUpperCase().toLowerCase().replaceAll('ς', 'σ') : lower;
}

function trimTrailingSpaces(text: string): string {
  let end = text.length;
  while (text.charCodeAt(end - 1) === 0x20) end--;
  return text.slice(0, end);
}

export const BINARY: Collation = { name: 'BINARY', fold: (text) => text };
export const NOCASE: Collation = { name: 'NOCASE', fold: lowerAscii };
export const RTRIM: Collation = { name: 'RTRIM', fold: trimTrailingSpaces };
export const UNICODE: Collation = { name: 'UNICODE', fold: foldCase };

export const COLLATIONS: readonly Collation[] = [BINARY, NOCASE, RTRIM, UNICODE];

export function findCollation(name: string): Collation | undefined {
  const wanted = upperAscii(name);
  return COLLATIONS.find((collation) => collation.name === wanted);
}
