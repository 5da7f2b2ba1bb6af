import { isAscii, isUtf8 } from 'node:buffer';
import { CommandError, failureAt, note } from '../failure.js';

/** Turns the bytes of a file into text, piece by piece. Every kind of text file is read through it. */
class Decoder {
  readonly #name: string;
  /** Unset while the file has shown nothing but ASCII. */
  #decoder: InstanceType<typeof TextDecoder> | undefined;
  #isAtStart = true;
  /** High bytes at the end of a chunk, which may be part of a character. */
  #unjudged: Buffer = Buffer.alloc(0);

  constructor(name: string, encoding: string | undefined) {
    this.#name = name;
    if (encoding !== undefined) this.#decoder = decoderFor(encoding);
  }

  /** No bytes mean the end of the file. */
  decode(chunk: Buffer, line: number): string {
    const isLast = chunk.length === 0;
    let bytes = this.#isAtStart ? this.#readMark(chunk) : chunk;
    if (this.#decoder === undefined || this.#decoder.encoding === 'utf-8') {
      bytes = this.#wholeCharacters(bytes, isLast);
      if (isAscii(bytes)) return bytes.toString('latin1');
      this.#decoder ??= decoderFor(this.#unmarkedEncoding(bytes.toString('latin1'), line));
      // This is several times as fast as a `TextDecoder` that streams.
      if (this.#decoder.encoding === 'utf-8' && isUtf8(bytes)) return bytes.toString();
      bytes = Buffer.concat([bytes, this.#unjudged]);
    }
    const { encoding } = this.#decoder;
    try {
      return this.#decoder.decode(bytes, { stream: true }) + (isLast ? this.#decoder.decode() : '');
    } catch {
      const lenient = new TextDecoder(encoding).decode(bytes);
      throw this.#misread(line + linesBefore(lenient, /(?<=[^\ufffd])\ufffd/), encoding);
    }
  }

  /** Returns the bytes to decode. The decoder of UTF-16 drops its own mark. */
  #readMark(chunk: Buffer): Buffer {
    this.#isAtStart = false;
    const marked = markedEncoding(chunk);
    if (marked === 'utf-32') throw failureAt(this.#name, 1, 'this is UTF-32 or not text at all: save it as UTF-8');
    if (marked !== undefined) this.#decoder = decoderFor(marked);
    return marked === 'utf-8' ? chunk.subarray(3) : chunk;
  }

  #wholeCharacters(chunk: Buffer, isLast: boolean): Buffer {
    const bytes = this.#unjudged.length === 0 ? chunk : Buffer.concat([this.#unjudged, chunk]);
    const end = isLast ? bytes.length : bytes.findLastIndex((byte) => byte < 0x80) + 1;
    this.#unjudged = bytes.subarray(end);
    return bytes.subarray(0, end);
  }

  /** Western text has its accents among ASCII letters. Other code pages have long runs of high bytes. */
  #unmarkedEncoding(latin1: string, line: number): string {
    const runs = latin1.match(/[\x80-\xff]+/g) ?? [];
    if (runs.filter((run) => isUtf8(Buffer.from(run, 'latin1'))).length * 2 >= runs.length) return 'utf-8';
    const foreign = /[\xa1-\xff]{4}|[\x81\x8d\x8f\x90\x9d]/;
    if (runs.filter((run) => foreign.test(run)).join('').length * 3 > runs.join('').length) {
      throw this.#misread(line + linesBefore(latin1, foreign), 'UTF-8 or Windows-1252');
    }
    const name = this.#name;
    noteOnce(`${name} is not UTF-8, so it is read as Windows-1252; sheaf import --encoding names another code page`);
    return 'windows-1252';
  }

  #misread(line: number, encoding: string): CommandError {
    const cause = `this is not ${encoding.replace('utf', 'UTF')} text: name its encoding with sheaf import --encoding`;
    return failureAt(this.#name, line, cause);
  }
}

let latestNote = '';

/** An import may read its file several times. */
function noteOnce(message: string): void {
  if (message !== latestNote) note(message);
  latestNote = message;
}

function decoderFor(encoding: string): InstanceType<typeof TextDecoder> {
  try {
    return new TextDecoder(encoding, { fatal: true });
  } catch {
    throw new CommandError(
      `unknown encoding ${encoding}: try utf-8, utf-16le, windows-1252, windows-1251 or shift_jis`,
    );
  }
}

/** What a byte-order mark says, or the zero bytes that UTF-16 puts beside ASCII. */
function markedEncoding([a, b, c, d]: Buffer): string | undefined {
  if ((a === 0 && b === 0) || (b !== undefined && c === 0 && d === 0)) return 'utf-32';
  if (a === 0xef && b === 0xbb && c === 0xbf) return 'utf-8';
  if ((a === 0xff && b === 0xfe) || (b === 0 && d === 0)) return 'utf-16le';
  return (a === 0xfe && b === 0xff) || (a === 0 && c === 0) ? 'utf-16be' : undefined;
}

function linesBefore(text: string, pattern: RegExp): number {
  return countLineFeeds(text.slice(0, Math.max(0, text.search(pattern))));
}

export function countLineFeeds(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/**
 * The text of a file, in pieces. If its first line ends in CRLF or CR, every such ending becomes a line feed, those
 * inside quotes too, because whatever saved it changed them all. In any other file a CR may be data, and stays.
 */
export async function* decode(bytes: AsyncIterable<Buffer>, name: string, encoding?: string): AsyncGenerator<string> {
  const decoder = new Decoder(name, encoding);
  let line = 1;
  let ending: string | undefined;
  let heldBack = '';
  for await (const chunk of bytes) {
    let text = heldBack + decoder.decode(chunk, line);
    heldBack = text.endsWith('\r') ? '\r' : '';
    if (heldBack !== '') text = text.slice(0, -1);
    ending ??= /\r*\n|\r/.exec(text)?.[0];
    if (ending !== undefined && ending !== '\n') text = text.replace(ending === '\r' ? /\r\n?/g : /\r+\n/g, '\n');
    line += countLineFeeds(text);
    yield text;
  }
  yield decoder.decode(Buffer.alloc(0), line);
}
