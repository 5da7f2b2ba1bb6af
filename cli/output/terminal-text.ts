import type { WriteStream } from 'node:tty';

const CONTROL = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Spells out, as JSON would, each character that a terminal would obey and not show. */
export function visible(text: string): string {
  return text.replace(
    CONTROL,
    (code) => SHORT_ESCAPES[code] ?? `\\u${code.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Like `visible`, but line feeds and tabs stay. */
export function visibleLines(text: string): string {
  return text.replace(CONTROL, (code) => (code === '\n' || code === '\t' ? code : visible(code)));
}

const STYLES = { bold: 1, dim: 2, red: 31, yellow: 33 };

export function paint(style: keyof typeof STYLES, text: string, stream: WriteStream = process.stdout): string {
  return stream.isTTY && stream.hasColors() ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}
