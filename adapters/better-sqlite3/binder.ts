import type { ParameterList } from '../../core/database/parameters.js';
import type { Value } from '../../core/values/value.js';
import { newVector } from '../../core/values/vector.js';
import { INVALID, importValue } from './values.js';

function bindValue(given: unknown): Value {
  const value = importValue(given);
  if (typeof value !== 'symbol') return value;
  if (value === INVALID) throw new TypeError('SQLite3 can only bind numbers, strings, bigints, buffers, and null');
  throw new RangeError('The bound string, buffer, or bigint is too big');
}

/** Whether it is an object literal of any realm, or has no prototype. */
function isPlain(given: object): boolean {
  const prototype = Object.getPrototypeOf(given);
  if (prototype === null || prototype === Object.prototype) return true;
  return Object.getPrototypeOf(prototype) === null && Object.hasOwn(prototype, 'isPrototypeOf');
}

const binders = new WeakMap<ParameterList, Binder>();

/**
 * Fills a statement's parameters by better-sqlite3's rules. Each value, and each element of an array, fills the next plain
 * `?`. One plain object fills all the others, by their names without the first character, and may have keys to spare.
 */
export class Binder {
  readonly #count: number;
  /** The positions of the plain `?` parameters. */
  readonly #anonymous: number[] = [];
  readonly #named: { readonly key: string; readonly position: number }[] = [];

  /** A connection keeps its statements by their text, so one that is prepared again has the same list. */
  static of(parameters: ParameterList): Binder {
    let binder = binders.get(parameters);
    if (binder === undefined) {
      binder = new Binder(parameters);
      binders.set(parameters, binder);
    }
    return binder;
  }

  private constructor({ names }: ParameterList) {
    this.#count = names.length;
    for (let position = 0; position < names.length; position++) {
      const name = names[position];
      if (name === null) this.#anonymous.push(position);
      else this.#named.push({ key: name.slice(1), position });
    }
  }

  bind(args: readonly unknown[]): Value[] {
    const values = newVector(this.#count);
    let filled = 0;
    let hasObject = false;
    for (let i = 0; i < args.length; i++) {
      const arg = args[i];
      if ((typeof arg !== 'object' && typeof arg !== 'function') || arg === null || ArrayBuffer.isView(arg)) {
        this.#fill(values, filled++, arg);
      } else if (Array.isArray(arg)) {
        for (let j = 0; j < arg.length; j++) this.#fill(values, filled++, arg[j]);
      } else if (isPlain(arg)) {
        if (hasObject) throw new TypeError('You cannot specify named parameters in two different objects');
        hasObject = true;
        this.#fillNamed(values, arg);
      } else if (this.#named.length > 0) {
        throw new TypeError('Named parameters can only be passed within plain objects');
      } else {
        this.#fill(values, filled++, arg);
      }
    }
    if (!hasObject && this.#named.length > 0) throw new TypeError('Missing named parameters');
    if (filled < this.#anonymous.length) throw new RangeError('Too few parameter values were provided');
    return values;
  }

  #fill(values: Value[], index: number, given: unknown): void {
    const value = bindValue(given);
    if (index >= this.#anonymous.length) throw new RangeError('Too many parameter values were provided');
    values[this.#anonymous[index]] = value;
  }

  #fillNamed(values: Value[], record: object): void {
    for (const { key, position } of this.#named) {
      if (!Object.hasOwn(record, key)) throw new RangeError(`Missing named parameter "${key}"`);
      values[position] = bindValue(Reflect.get(record, key));
    }
  }
}
