// The ways in which a text file spells a blob. Each reader gives `undefined` for text that is not spelt its way.

/** Node skips what is not base64, so the text counts only if the bytes give it back. */
export function readBase64(text: string): Buffer | undefined {
  const bytes = Buffer.from(text, 'base64');
  return bytes.toString('base64') === text ? bytes : undefined;
}

export function readHex(text: string): Buffer | undefined {
  return text.length % 2 === 0 && /^[\da-f]*$/i.test(text) ? Buffer.from(text, 'hex') : undefined;
}

/** `\x00ff` is PostgreSQL's, `0x00ff` is MySQL's, and `x'00ff'` is SQL's. */
export function readMarkedHex(text: string): Buffer | undefined {
  const match = /^[\\0]x(.*)$|^x'(.*)'$/i.exec(text);
  return match === null ? undefined : readHex(match[1] ?? match[2]);
}
