import { SheafError } from '../values/error.js';
import { fromJavaScript, isPlainObject, type Types } from '../values/javascript.js';
import { LIMITS } from '../values/limits.js';
import type { Value } from '../values/value.js';
import { newVector } from '../values/vector.js';
import { viewAsBytes } from './typed-arrays.js';

const NO_VALUES: readonly Value[] = [];

/** Whether it can supply named parameters: any object that is not itself a value. */
function isRecord(given: unknown): given is object {
  return Object.prototype.toString.call(given) === '[object Object]';
}

/** The parameters of one statement, and how a caller's arguments fill them. */
export class ParameterList {
  /** As written, or `undefined` for a plain `?`. */
  readonly #names: readonly (string | undefined)[];
  readonly #namedCount: number;

  constructor(names: readonly (string | undefined)[]) {
    this.#names = names;
    this.#namedCount = names.filter((name) => name !== undefined && !name.startsWith('?')).length;
  }

  get names(): (string | null)[] {
    return this.#names.map((name) => name ?? null);
  }

  get count(): number {
    return this.#names.length;
  }

  /**
   * The arguments of `run`, `get` and the like. A sole array is the list itself. With SQLite's types every array is spread
   * into the list, as in better-sqlite3.
   */
  bindArguments(args: readonly unknown[], types: Types): readonly Value[] {
    const first = args[0];
    if (args.length === 1 && Array.isArray(first)) return this.bind(first, types);
    return this.bind(types === 'sqlite' && args.some(Array.isArray) ? args.flat() : args, types);
  }

  /** An object in the list supplies the named parameters if there are any, and is otherwise a document. */
  bind(list: readonly unknown[], types: Types): readonly Value[] {
    const names = this.#names;
    const holder = this.#namedCount > 0 ? list.findLastIndex(isRecord) : this.#isNumberedRecord(list) ? 0 : -1;
    if (holder >= 0) return this.#bindNamed(list, holder, types);
    if (list.length !== names.length) throw this.#countError(list.length, names.length);
    if (names.length === 0) return NO_VALUES;
    const values = newVector(names.length);
    for (let index = 0; index < names.length; index++) values[index] = this.#convert(list[index], index, types);
    return values;
  }

  /** better-sqlite3 takes `?1` from the key `1`. */
  #isNumberedRecord(list: readonly unknown[]): boolean {
    if (list.length !== 1) return false;
    const first = list[0];
    const name = this.#names.at(-1);
    return name !== undefined && isPlainObject(first) && Object.hasOwn(first, name.slice(1));
  }

  #bindNamed(list: readonly unknown[], holder: number, types: Types): Value[] {
    const record = Object(list[holder]);
    const has = (key: string): boolean => Object.hasOwn(record, key) || (key in record && !(key in Object.prototype));
    const isNamed = (name: string | undefined): name is string =>
      name !== undefined && (!name.startsWith('?') || has(name.slice(1)));
    const wanted = this.#names.filter((name) => !isNamed(name)).length;
    const others = list.toSpliced(holder, 1);
    const positional = others.length === wanted ? others : others.flat();
    if (positional.length !== wanted) throw this.#countError(positional.length, wanted);
    let next = 0;
    return this.#names.map((name, index) => {
      if (!isNamed(name)) return this.#convert(positional[next++], index, types);
      const key = has(name.slice(1)) ? name.slice(1) : name;
      if (!has(key)) throw new SheafError(`Missing named parameter "${name.slice(1)}"`, 'SQLITE_RANGE');
      return this.#convert(record[key], index, types);
    });
  }

  #convert(given: unknown, index: number, types: Types): Value {
    if (typeof given === 'number' && types === 'native' && !Number.isNaN(given)) return given + 0;
    if (typeof given === 'string' && given.length <= LIMITS.valueLength) return given.toWellFormed();
    return this.#convertOther(given, index, types);
  }

  #convertOther(given: unknown, index: number, types: Types): Value {
    return fromJavaScript(viewAsBytes(given), types, () => `parameter ${this.#names[index] ?? index + 1}`);
  }

  #countError(given: number, wanted: number): SheafError {
    const message = `Too ${given < wanted ? 'few' : 'many'} parameter values were provided: ${given} for ${wanted}`;
    return new SheafError(
      wanted === 1 && given !== 0 ? `${message} (a sole array value is written [[1, 2]])` : message,
      'SQLITE_RANGE',
    );
  }
}
