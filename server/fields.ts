import { malformed } from './http-error.js';

interface Primitives {
  string: string;
  number: number;
  boolean: boolean;
}

function isOfType<Type extends keyof Primitives>(value: unknown, type: Type): value is Primitives[Type] {
  return typeof value === type;
}

/** An object in a request's JSON. Reading a field checks its type, and null counts as missing. */
export class Fields {
  readonly #object: object;

  constructor(json: unknown, name: string) {
    if (typeof json !== 'object' || json === null || Array.isArray(json)) throw malformed(`${name} must be an object`);
    this.#object = json;
  }

  #get(name: string): unknown {
    return Reflect.get(this.#object, name) ?? undefined;
  }

  required<Type extends keyof Primitives>(name: string, type: Type): Primitives[Type] {
    const value = this.#get(name);
    if (isOfType(value, type)) return value;
    throw malformed(`${name} must be a ${type}`);
  }

  optional<Type extends keyof Primitives>(name: string, type: Type): Primitives[Type] | undefined {
    return this.has(name) ? this.required(name, type) : undefined;
  }

  has(name: string): boolean {
    return this.#get(name) !== undefined;
  }

  oneOf<const Choice extends string>(name: string, choices: readonly Choice[]): Choice {
    const choice = choices.find((each) => each === this.#get(name));
    if (choice === undefined) throw malformed(`${name} must be one of ${choices.join(', ')}`);
    return choice;
  }

  optionalOneOf<const Choice extends string>(name: string, choices: readonly Choice[]): Choice | undefined {
    return this.has(name) ? this.oneOf(name, choices) : undefined;
  }

  object(name: string): Fields {
    return new Fields(this.#get(name), name);
  }

  /** A missing list is empty. */
  list(name: string): unknown[] {
    const value = this.#get(name) ?? [];
    if (Array.isArray(value)) return value;
    throw malformed(`${name} must be an array`);
  }

  objects(name: string): Fields[] {
    return this.list(name).map((item) => new Fields(item, `each of ${name}`));
  }
}
