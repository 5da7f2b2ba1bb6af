import { SheafError } from '../../values/error.js';
import { unescapeJsonString } from '../../values/json-text.js';
import { LIMITS } from '../../values/limits.js';
import { parseNumberPrefix } from '../../values/number-text.js';
import { MIN_INTEGER, real, type SqliteValue } from '../../values/value.js';

/**
 * Parsed JSON. It keeps what a `Document` would lose and SQLite's functions give back: repeated names, and the
 * spelling of numbers and escapes. Nodes are immutable, so an edit copies only the containers on its path.
 */
export type JsonNode = JsonScalar | JsonContainer;

/** Containers inside one another, and steps in a path. */
export const MAX_DEPTH = 1000;

export function checkNodeCount(count: number): void {
  if (count > LIMITS.jsonValues)
    throw new SheafError(`JSON holds more than ${LIMITS.jsonValues} values`, 'SQLITE_TOOBIG');
}

/** How JSONB holds a node, where its value does not say. SQLite keeps both through an edit, so Sheaf must, to give its bytes. */
export interface BinaryForm {
  /** For a text, whether its escapes are JSON5's, or its payload needs them and has none. */
  readonly textType?: 'json5 text' | 'raw text';
  /** Set if its header is longer than its payload needs. */
  readonly headerSize?: number;
}

export class JsonScalar {
  static readonly NULL: JsonScalar = new JsonScalar('null', 'null', '');
  static readonly TRUE: JsonScalar = new JsonScalar('true', 'true', '');
  static readonly FALSE: JsonScalar = new JsonScalar('false', 'false', '');

  /**
   * @param spelling in standard JSON, without a string's quotes
   * @param written as the input had it, which may be JSON5. Empty for the three words.
   * @param hasEscapes whether a string's spelling may differ from its content
   */
  constructor(
    readonly type: 'null' | 'true' | 'false' | 'integer' | 'real' | 'text',
    readonly spelling: string,
    readonly written: string = spelling,
    readonly hasEscapes: boolean = false,
    readonly form?: BinaryForm,
  ) {}

  inForm(form: BinaryForm): JsonScalar {
    return new JsonScalar(this.type, this.spelling, this.written, this.hasEscapes, { ...this.form, ...form });
  }

  /** What a string says. */
  get content(): string {
    return this.hasEscapes ? (unescapeJsonString(`"${this.spelling}"`) ?? this.spelling) : this.spelling;
  }

  toSql(): SqliteValue {
    switch (this.type) {
      case 'null':
        return null;
      case 'true':
        return 1;
      case 'false':
        return 0;
      case 'text':
        return this.content;
      case 'real':
        return real(Number(this.spelling));
      case 'integer':
        return this.#toInteger();
    }
  }

  /** An integer beyond 64 bits is read as a real. A hexadecimal one is so from 63 bits, and is malformed beyond 64. */
  #toInteger(): SqliteValue {
    const number = Number(this.spelling);
    if (Number.isSafeInteger(number)) return number + 0;
    const exact = parseNumberPrefix(this.spelling);
    if (this.written === this.spelling) return exact;
    if (!Number.isFinite(number)) throw malformedJson();
    return exact === MIN_INTEGER ? number : exact;
  }
}

export class JsonContainer {
  static readonly EMPTY_ARRAY: JsonContainer = new JsonContainer([], undefined);
  static readonly EMPTY_OBJECT: JsonContainer = new JsonContainer([], []);

  /** How many containers lie inside one another here, this one included. */
  readonly height: number;

  /**
   * @param labels an object's names, one for each item. An array has none.
   * @param minified the container's text, where the input already had it as standard JSON with no spaces
   */
  constructor(
    readonly items: readonly JsonNode[],
    readonly labels: readonly JsonScalar[] | undefined,
    readonly minified?: string,
    readonly form?: BinaryForm,
  ) {
    let tallest = 0;
    for (const item of items) if (item instanceof JsonContainer && item.height > tallest) tallest = item.height;
    this.height = tallest + 1;
  }

  get type(): 'array' | 'object' {
    return this.labels === undefined ? 'array' : 'object';
  }

  inForm(form: BinaryForm): JsonContainer {
    return new JsonContainer(this.items, this.labels, this.minified, form);
  }

  with(index: number, item: JsonNode): JsonContainer {
    return new JsonContainer(this.items.with(index, item), this.labels);
  }

  without(index: number): JsonContainer {
    return new JsonContainer(this.items.toSpliced(index, 1), this.labels?.toSpliced(index, 1));
  }

  /** An item of an object needs its label. */
  inserting(index: number, item: JsonNode, label?: JsonScalar): JsonContainer {
    return new JsonContainer(this.items.toSpliced(index, 0, item), label && this.labels?.toSpliced(index, 0, label));
  }
}

export function malformedJson(): SheafError {
  return new SheafError('malformed JSON');
}

export function nestedTooDeep(): SheafError {
  return new SheafError('JSON nested too deep');
}
