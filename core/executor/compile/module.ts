import { nameLiteral } from '../../values/field-names.js';
import { TextCache } from '../../values/text-cache.js';
import type { Profile } from '../profile.js';

/** Constants beyond this many are read from their table, and not given a variable each. */
const MAX_NAMED_CONSTANTS = 400;

/** Hands out the slots of `Run.state`. All the code that may share a run shares one. */
export class Slots {
  #count = 0;
  readonly #owned = new Map<object, string>();

  /** The slot that belongs to `owner`, whichever function asks for it. */
  of(owner: object): string {
    const slot = this.#owned.get(owner) ?? this.next();
    this.#owned.set(owner, slot);
    return slot;
  }

  next(): string {
    return `state[${this.#count++}]`;
  }
}

/**
 * The source of some functions that call one another, and the table of all that they refer to.
 * Nothing that a user wrote is ever part of the source, but for the names of result columns, through `propertyKey`.
 */
export class Module {
  readonly #constants: unknown[] = [];
  readonly #references = new Map<unknown, string>();
  readonly #declarations: string[] = [];
  readonly #functions = new Map<object, string>();
  #names = 0;

  constructor(
    readonly slots: Slots,
    readonly isMetered: boolean,
    /** Set under EXPLAIN ANALYZE. */
    readonly profile: Profile | undefined,
  ) {}

  name(prefix: string): string {
    return `${prefix}${this.#names++}`;
  }

  /** Code for any value or function. */
  refer(value: unknown): string {
    if (value === null || value === undefined || typeof value === 'boolean') return String(value);
    const isShared = typeof value === 'object' || typeof value === 'function';
    let reference = isShared ? this.#references.get(value) : undefined;
    if (reference !== undefined) return reference;
    const index = this.#constants.push(value) - 1;
    reference = `constants[${index}]`;
    if (index < MAX_NAMED_CONSTANTS) {
      // V8 shares what it has learnt between functions with the same source, so different callees must read differently.
      const name = this.name(`${typeof value === 'function' ? value.name.replace(/[^a-z]/gi, '') : ''}_`);
      this.#declarations.push(`const ${name} = ${reference};`);
      reference = name;
    }
    if (isShared) this.#references.set(value, reference);
    return reference;
  }

  declare(source: string): void {
    this.#declarations.push(source);
  }

  /** The name of the function for `key`, which `define` declares the first time. */
  functionFor(key: object, define: () => string): string {
    const name = this.#functions.get(key) ?? define();
    this.#functions.set(key, name);
    return name;
  }

  /** Compiles the module. The caller says what type it has given the entry. */
  link<Entry>(entry: string): Entry {
    return factoryFor(`'use strict';\n${this.#declarations.join('\n')}\nreturn ${entry};`)(this.#constants);
  }
}

type Factory = <Entry>(constants: readonly unknown[]) => Entry;

/** Statements that differ only in their constants have the same source, and so share its compiled code. */
const factories = new TextCache<Factory>(4096, 2 ** 22);

function factoryFor(source: string): Factory {
  let factory = factories.get(source);
  if (factory !== undefined) return factory;
  const compiled = new Function('constants', source);
  factory = (constants) => compiled(constants);
  factories.set(source, factory);
  return factory;
}

/** A name as the key of an object literal. Written plainly, `__proto__` would set the prototype. */
export function propertyKey(name: string): string {
  return name === '__proto__' ? `["__proto__"]` : nameLiteral(name);
}
