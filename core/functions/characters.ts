import { type Present, toText } from '../values/convert.js';

// SQL counts text in code points, where JavaScript counts UTF-16 units.

const SURROGATE = /[\ud800-\udbff]/;

/** The value's text up to its first NUL, which is all that many of SQLite's functions see of it. */
export function textBeforeNul(value: Present): string {
  const text = typeof value === 'string' ? value : toText(value);
  const end = text.indexOf('\0');
  return end < 0 ? text : text.slice(0, end);
}

/** How many units the character that starts at `offset` takes. */
export function widthAt(text: string, offset: number): 1 | 2 {
  return (text.charCodeAt(offset) & 0xfc00) === 0xd800 ? 2 : 1;
}

export function countCharacters(text: string): number {
  if (!SURROGATE.test(text)) return text.length;
  let count = 0;
  for (let offset = 0; offset < text.length; offset += widthAt(text, offset)) count++;
  return count;
}

/** The offset that lies `count` characters after `from`, or the end of the text. */
export function skipCharacters(text: string, count: number, from = 0): number {
  let offset = from;
  for (let left = count; left > 0 && offset < text.length; left--) offset += widthAt(text, offset);
  return offset;
}
