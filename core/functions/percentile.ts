import { numberSpelledBy, toDouble } from '../values/convert.js';
import { SheafError } from '../values/error.js';
import { checkValueLength } from '../values/limits.js';
import { isNumeric, real, type Value } from '../values/value.js';
import type { Accumulator } from './definition.js';

export interface PercentileKind {
  readonly name: string;
  /** The second argument that stands for the greatest value. */
  readonly scale: 1 | 100;
  /** Whether a place between two values gives a blend of them, and not the lower one. */
  readonly interpolates: boolean;
}

/** How far the rows' fractions may differ and still count as one. */
const FRACTION_TOLERANCE = 0.001;

/** Holds every number. They are sorted when first needed in order, and kept so, because a window asks again on each row. */
export class Percentile implements Accumulator {
  readonly #kind: PercentileKind;
  readonly #numbers: number[] = [];
  #isSorted = false;
  #fraction = -1;

  constructor(kind: PercentileKind) {
    this.#kind = kind;
  }

  step(value: Value, place: Value = 0.5): void {
    this.#acceptFraction(place);
    if (value === null) return;
    if (!isNumeric(value) && typeof value !== 'boolean') {
      throw new SheafError(`input to ${this.#kind.name}() is not numeric`);
    }
    const number = toDouble(value);
    if (!Number.isFinite(number)) throw new SheafError(`Inf input to ${this.#kind.name}()`);
    checkValueLength(this.#numbers.length * Float64Array.BYTES_PER_ELEMENT);
    if (this.#isSorted) this.#numbers.splice(this.#positionOf(number), 0, number);
    else this.#numbers.push(number);
  }

  inverse(value: Value): void {
    if (value !== null) this.#sorted().splice(this.#positionOf(toDouble(value)), 1);
  }

  result(): Value {
    const numbers = this.#sorted();
    if (numbers.length === 0) return null;
    const place = this.#fraction * (numbers.length - 1);
    const below = numbers[Math.floor(place)];
    if (!this.#kind.interpolates) return real(below);
    return real(below + (numbers[Math.ceil(place)] - below) * (place % 1));
  }

  #acceptFraction(place: Value): void {
    const { name, scale } = this.#kind;
    const number = numberSpelledBy(place);
    const fraction = number === undefined ? -1 : toDouble(number) / scale;
    if (fraction < 0 || fraction > 1) {
      throw new SheafError(`the fraction argument to ${name}() is not between 0.0 and ${scale}.0`);
    }
    if (this.#fraction < 0) this.#fraction = fraction;
    if (Math.abs(fraction - this.#fraction) > FRACTION_TOLERANCE) {
      throw new SheafError(`the fraction argument to ${name}() is not the same for all input rows`);
    }
  }

  #sorted(): number[] {
    if (this.#isSorted) return this.#numbers;
    // A typed array sorts without calling back for each comparison.
    const sorted = new Float64Array(this.#numbers).sort();
    for (let i = 0; i < sorted.length; i++) this.#numbers[i] = sorted[i];
    this.#isSorted = true;
    return this.#numbers;
  }

  /** Where the first number that is not less than this one is. */
  #positionOf(number: number): number {
    let low = 0;
    let high = this.#numbers.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#numbers[middle] < number) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
