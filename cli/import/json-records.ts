import { failureAt } from '../failure.js';

/** The text of one row, not yet parsed, and the line on which it starts. */
export interface JsonRecord {
  readonly text: string;
  readonly line: number;
}

const LONGEST_RECORD = 256_000_000;

/** Cuts text into records as it arrives. */
export interface JsonSplitter {
  push(piece: string): JsonRecord[];
  end(): JsonRecord[];
}

function checkLength(name: string, line: number, record: string): void {
  if (record.length > LONGEST_RECORD)
    throw failureAt(
      name,
      line,
      'this row is over 256 MB: is a bracket left open, or does --rows need to name the field that holds the rows?',
    );
}

/** JSON Lines. */
export class LineSplitter implements JsonSplitter {
  #partial = '';
  #line = 1;

  constructor(readonly name: string) {}

  push(piece: string): JsonRecord[] {
    const lines = piece.split('\n');
    lines[0] = this.#partial + lines[0];
    checkLength(this.name, this.#line, lines[0]);
    this.#partial = lines.pop() ?? '';
    return lines.map((text) => ({ text: text.trim(), line: this.#line++ })).filter(({ text }) => text !== '');
  }

  end(): JsonRecord[] {
    return this.push('\n');
  }
}

const [LINE_FEED, QUOTE, BACKSLASH] = [0x0a, 0x22, 0x5c];

/**
 * The objects of JSON arrays, and objects that follow one another. An array may hold further arrays of objects, as the
 * pages of an API do when they are gathered. It matches brackets, and the engine parses.
 */
export class ObjectSplitter implements JsonSplitter {
  #expected: 'first value' | 'value' | 'first element' | 'element' | 'comma' = 'first value';
  #line: number;
  #recordLine = 1;
  #partial = '';
  /** How many arrays around the rows are open, and how many objects within the current row. */
  #arrays = 0;
  #depth = 0;
  #isInString = false;
  #isEscaped = false;

  constructor(
    readonly name: string,
    firstLine = 1,
  ) {
    this.#line = firstLine;
  }

  get line(): number {
    return this.#line;
  }

  /** Whether an outermost array or object has ended, and no other has begun. */
  get isBetweenValues(): boolean {
    return this.#expected === 'value' && this.#depth === 0;
  }

  push(piece: string): JsonRecord[] {
    const records: JsonRecord[] = [];
    for (let position = 0; position < piece.length; ) position = this.readValue(piece, position, records);
    return records;
  }

  /** Adds rows to `records` until an outermost array or object ends, or the piece does. Returns where that is. */
  readValue(piece: string, from: number, records: JsonRecord[]): number {
    let start = from;
    do {
      if (this.#depth === 0 && !this.#passToObject(piece[start])) {
        start++;
        continue;
      }
      const end = this.#scanObject(piece, start);
      this.#partial += piece.slice(start, end);
      checkLength(this.name, this.#recordLine, this.#partial);
      if (this.#depth === 0) {
        records.push({ text: this.#partial, line: this.#recordLine });
        this.#partial = '';
      }
      start = end;
    } while (start < piece.length && !this.isBetweenValues);
    return start;
  }

  end(): JsonRecord[] {
    if (this.#depth > 0) return [{ text: this.#partial, line: this.#recordLine }];
    if (this.#expected === 'value') return [];
    const cause = this.#expected === 'first value' ? 'the file is empty' : 'the file ends before its array does';
    throw failureAt(this.name, this.#line, cause);
  }

  /** Takes a character between objects, and says whether it starts one. */
  #passToObject(character: string): boolean {
    const expected = this.#expected;
    if (character === '\n') this.#line++;
    if (/\s/.test(character)) return false;
    if (character === '{' && expected !== 'comma') {
      this.#expected = this.#arrays === 0 ? 'value' : 'comma';
      this.#recordLine = this.#line;
      return true;
    }
    if (character === '[' && expected !== 'comma') {
      this.#arrays++;
      this.#expected = 'first element';
    } else if (character === ',' && expected === 'comma') this.#expected = 'element';
    else if (character === ']' && (expected === 'comma' || expected === 'first element')) {
      this.#expected = --this.#arrays === 0 ? 'value' : 'comma';
    } else if (character === ']' && expected === 'element') {
      throw failureAt(this.name, this.#line, 'invalid JSON: a comma comes last in the array');
    } else if (character === '/') throw failureAt(this.name, this.#line, 'invalid JSON: it has no comments');
    else {
      const wanted = expected === 'comma' ? 'a comma or ]' : 'an object';
      throw failureAt(this.name, this.#line, `invalid JSON for rows: expected ${wanted}, and found ${character}`);
    }
    return false;
  }

  /** Returns where the object ends, or the piece does. */
  #scanObject(piece: string, start: number): number {
    for (let i = start; i < piece.length; i++) {
      const code = piece.charCodeAt(i);
      if (code === LINE_FEED) {
        if (this.#isInString) throw failureAt(this.name, this.#line, 'invalid JSON: a string is left open');
        this.#line++;
      } else if (this.#isEscaped) this.#isEscaped = false;
      else if (code === QUOTE) this.#isInString = !this.#isInString;
      else if (this.#isInString) this.#isEscaped = code === BACKSLASH;
      else if (code === 0x7b) this.#depth++;
      else if (code === 0x7d && --this.#depth === 0) return i + 1;
    }
    return piece.length;
  }
}
