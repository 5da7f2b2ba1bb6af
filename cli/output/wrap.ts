import stringWidth from 'string-width';

const ASCII = /^[ -~]*$/;
/** The segmenter slows down on long text, so it is given pieces of about this many characters. */
const PIECE = /[\s\S]{1,500}[\p{M}\u200d]*/gu;

/** Cuts a line into lines of at most `width` columns, after a space where there is one. No character is dropped. */
export function wrap(line: string, width: number): string[] {
  if (stringWidth(line) <= width) return [line];
  const lines: string[] = [];
  let current = '';
  let used = 0;
  for (const character of charactersOf(line)) {
    const needed = ASCII.test(character) ? 1 : stringWidth(character);
    while (used + needed > width && current !== '') {
      const space = current.lastIndexOf(' ');
      const end = space * 2 > current.length ? space + 1 : current.length;
      lines.push(current.slice(0, end));
      current = current.slice(end);
      used = stringWidth(current);
    }
    current += character;
    used += needed;
  }
  return [...lines, current];
}

function* charactersOf(line: string): Generator<string> {
  if (ASCII.test(line)) return yield* line;
  const segmenter = new Intl.Segmenter();
  for (const [piece] of line.matchAll(PIECE)) for (const { segment } of segmenter.segment(piece)) yield segment;
}
