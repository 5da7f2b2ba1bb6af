/**
 * Many files wrap their rows in an envelope, as GeoJSON does in `{"type": "FeatureCollection", "features": […]}`. The
 * envelope may be too large to parse, so the rows are picked out of its text as that arrives.
 */
import { CommandError, failureAt } from '../failure.js';
import { isDocument } from '../output/value-text.js';
import { type JsonRecord, type JsonSplitter, ObjectSplitter } from './json-records.js';

const DEEPEST_SUGGESTION = 4;
const MOST_NAMES = 8;
const PLAIN_NAME = /^[^."\s]+$/;

/** The path of the longest array of objects in a row, which may then be an envelope. */
export function findRowsPath(row: unknown): string | undefined {
  let best: { path: string[]; length: number } | undefined;
  const visit = (value: unknown, path: string[]): void => {
    if (Array.isArray(value) && value.length > (best?.length ?? 0) && value.every(mayBeRow)) {
      best = { path, length: value.length };
    } else if (isDocument(value) && path.length < DEEPEST_SUGGESTION) {
      for (const [name, field] of Object.entries(value)) visit(field, [...path, name]);
    }
  };
  visit(row, []);
  return best && pathText(best.path);
}

/** The objects that MongoDB wraps single values in are no rows. */
function mayBeRow(value: unknown): boolean {
  return isDocument(value) && !/^\$(?:oid|uuid|date|number|binary|type)/.test(Object.keys(value)[0] ?? '');
}

function pathText(path: readonly string[]): string {
  return path.map((name) => (PLAIN_NAME.test(name) ? name : JSON.stringify(name))).join('.');
}

/** Reads `data.items`, or `"odata.value"` for a name with a dot. */
function parsePath(text: string): string[] {
  if (!/^(?:\.(?:"(?:[^"\\]|\\["\\])*"|[^."]+))+$/.test(`.${text}`)) {
    throw new CommandError(`--rows takes a path such as features or data.items, and not ${text}`);
  }
  const names = text.match(/"(?:[^"\\]|\\.)*"|[^.]+/g) ?? [];
  return names.map((name) => (name[0] === '"' ? name.slice(1, -1).replace(/\\(.)/g, '$1') : name));
}

/** An object or an array of the envelope that has been opened and not yet closed. */
interface Level {
  readonly closer: '}' | ']';
  /** In an object, the name of the field that is being read. */
  name?: string;
}

/**
 * The rows at one path of every envelope in a file. Arrays on the way are passed through, so the pages of an API may
 * follow one another or stand in an array.
 */
export class EnvelopeSplitter implements JsonSplitter {
  /** The first few fields that stand beside the path, and so are not imported. */
  readonly leftOut = new Set<string>();
  readonly #file: string;
  readonly #path: readonly string[];
  readonly #levels: Level[] = [];
  /** Reads the value at the path, while the text is inside that. */
  #rows: ObjectSplitter | undefined;
  #hasFound = false;
  #isAtPath = false;
  #line = 1;
  #isInString = false;
  #isEscaped = false;
  /** The text so far of a string that is a field's name. */
  #name: string | undefined;

  constructor(file: string, path: string) {
    this.#file = file;
    this.#path = parsePath(path);
  }

  push(piece: string): JsonRecord[] {
    const records: JsonRecord[] = [];
    for (let position = 0; position < piece.length; ) {
      const rows = this.#rows;
      if (rows === undefined) {
        if (this.#take(piece[position])) position++;
        continue;
      }
      position = rows.readValue(piece, position, records);
      this.#line = rows.line;
      if (rows.isBetweenValues) this.#rows = undefined;
    }
    return records;
  }

  end(): JsonRecord[] {
    if (this.#levels.length > 0) throw this.#failure('the file ends before its object does');
    if (this.#hasFound) return [];
    const known = this.leftOut.size === 0 ? '; it is empty' : `; it has ${[...this.leftOut].join(', ')}`;
    throw failureAt(this.#file, undefined, `--rows names no field of the file: ${pathText(this.#path)}${known}`);
  }

  /** Takes a character of the envelope. Returns false if it is the first of the rows instead. */
  #take(character: string): boolean {
    if (character === '\n') this.#line++;
    const level = this.#levels.at(-1);
    if (this.#isInString) this.#takeInString(character, level);
    else if (character <= ' ' || character === ':') return true;
    else if (this.#isAtPath) return this.#arrive(character);
    else if (character === '{' || character === '[') this.#levels.push({ closer: character === '{' ? '}' : ']' });
    else if (level === undefined) throw this.#failure(`invalid JSON: expected an object, and found ${character}`);
    else if (character === level.closer) this.#levels.pop();
    else if (character === '}' || character === ']') throw this.#failure(`invalid JSON: expected ${level.closer}`);
    else if (character === ',') level.name = undefined;
    else if (character === '"') {
      this.#isInString = true;
      this.#name = level.closer === '}' && level.name === undefined ? '' : undefined;
    }
    return true;
  }

  /** Takes the first character of the value at the path. A `null` there has no rows. */
  #arrive(character: string): boolean {
    this.#isAtPath = false;
    this.#hasFound = true;
    if (character === 'n') return true;
    if (character !== '[' && character !== '{')
      throw this.#failure(`${pathText(this.#path)} holds no array of objects`);
    this.#rows = new ObjectSplitter(this.#file, this.#line);
    return false;
  }

  #takeInString(character: string, level: Level | undefined): void {
    if (character === '\n') throw failureAt(this.#file, this.#line - 1, 'invalid JSON: a string is left open');
    if (character !== '"' || this.#isEscaped) {
      this.#isEscaped = character === '\\' && !this.#isEscaped;
      if (this.#name !== undefined) this.#name += character;
      return;
    }
    this.#isInString = false;
    if (this.#name === undefined || level === undefined) return;
    try {
      level.name = String(JSON.parse(`"${this.#name}"`));
    } catch {
      throw this.#failure("invalid JSON: a field's name is malformed");
    }
    this.#compareWithPath();
  }

  #compareWithPath(): void {
    const names = this.#levels.flatMap(({ name }) => name ?? []);
    const differs = names.findIndex((name, depth) => name !== this.#path[depth]);
    this.#isAtPath = differs < 0 && names.length === this.#path.length;
    if (differs === names.length - 1 && this.leftOut.size < MOST_NAMES) this.leftOut.add(pathText(names));
  }

  #failure(cause: string): CommandError {
    return failureAt(this.#file, this.#line, cause);
  }
}
