import { LIMITS } from '../values/limits.js';
import { Fault, LimitFault } from './fault.js';
import type { Token } from './lexer.js';

export interface ParameterMark {
  readonly count: number;
  readonly named: number;
}

/** Numbers the parameters of one statement as SQLite does. */
export class Parameters {
  readonly names: (string | undefined)[] = [];
  /** While set, a parameter is an error with this message. */
  refusal: string | undefined;
  #indexes: Map<string, number> | undefined;
  /** The indexes that were given a name, in that order. */
  readonly #named: number[] = [];

  /** The parameter's index, from 0. */
  add({ text, start }: Token): number {
    if (this.refusal !== undefined) throw new Fault(this.refusal, start);
    if (text === '?') return this.#append(start);
    if (text[0] === '?') return this.#addNumbered(text, start);
    this.#indexes ??= new Map();
    let index = this.#indexes.get(text);
    if (index === undefined) {
      index = this.#append(start);
      this.#indexes.set(text, index);
      this.#name(index, text);
    }
    return index;
  }

  mark(): ParameterMark {
    return { count: this.names.length, named: this.#named.length };
  }

  /** Forgets the parameters that were added since the mark. */
  rewind({ count, named }: ParameterMark): void {
    for (const index of this.#named.splice(named)) {
      this.#indexes?.delete(this.names[index] ?? '');
      this.names[index] = undefined;
    }
    this.names.length = count;
  }

  #append(offset: number): number {
    if (this.names.length === LIMITS.parameters) throw new LimitFault('too many SQL variables', offset);
    return this.names.push(undefined) - 1;
  }

  #addNumbered(text: string, offset: number): number {
    const index = Number(text.slice(1)) - 1;
    if (index < 0 || index >= LIMITS.parameters) {
      throw new Fault(`variable number must be between ?1 and ?${LIMITS.parameters}`, offset);
    }
    while (this.names.length <= index) this.names.push(undefined);
    if (this.names[index] === undefined) this.#name(index, text);
    return index;
  }

  #name(index: number, text: string): void {
    this.names[index] = text;
    this.#named.push(index);
  }
}
