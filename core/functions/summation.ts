import { numberSpelledBy, type Present, toDouble } from '../values/convert.js';
import { SheafError } from '../values/error.js';
import { fitsInteger, integer, MAX_INTEGER, MIN_INTEGER, real, type Value, WholeReal } from '../values/value.js';
import type { Accumulator } from './definition.js';

const { isSafeInteger } = Number;

/** Every term was an integer. The sum is `#carried + #sum`, and no safe `#sum` can take it past 64 bits. */
const EXACT = 0;
/** Exact too, but so near the end of the 64-bit range that each term must be checked. */
const NEAR_OVERFLOW = 1;
/** The sum is the real `#sum + #error`. */
const ROUNDED = 2;
/** Rounded only because integers overflowed. */
const OVERFLOWED = 3;

const FAR_FROM_OVERFLOW = 2n ** 63n - 2n ** 53n;
const WIDE_INTEGER = 2 ** 52;

/** Adds integers exactly. From the first real or overflow on, it adds doubles with Kahan-Babuška-Neumaier compensation. */
abstract class Summation implements Accumulator {
  #state = EXACT;
  #count = 0;
  #sum = 0;
  #error = 0;
  #carried = 0n;

  step(value: Value): void {
    if (typeof value === 'number' && this.#addQuickly(value)) this.#count++;
    else if (value instanceof WholeReal && this.#state === ROUNDED && this.#addQuickly(value.value)) this.#count++;
    else if (value !== null) this.#add(value, 1);
  }

  inverse(value: Value): void {
    if (typeof value === 'number' && this.#addQuickly(0 - value)) this.#count--;
    else if (value !== null) this.#add(value, -1);
  }

  abstract result(): Value;

  protected get count(): number {
    return this.#count;
  }

  /** The sum as an integer if all its terms were. */
  protected typedSum(): Value {
    if (this.#state === OVERFLOWED) throw new SheafError('integer overflow');
    if (this.#state === ROUNDED) return real(this.roundedSum());
    return this.#carried === 0n ? this.#sum : integer(this.#exactSum());
  }

  protected roundedSum(): number {
    if (this.#state < ROUNDED) return this.#carried === 0n ? this.#sum : Number(this.#exactSum());
    return Number.isFinite(this.#error) ? this.#sum + this.#error : this.#sum;
  }

  #exactSum(): bigint {
    return this.#carried + BigInt(this.#sum);
  }

  /** Adds the term unless that takes a bigint or a change of state. */
  #addQuickly(term: number): boolean {
    if (this.#state === EXACT) {
      const sum = this.#sum + term;
      if (!isSafeInteger(term) || !isSafeInteger(sum)) return false;
      this.#sum = sum;
      return true;
    }
    if (this.#state !== ROUNDED || Math.abs(term) >= WIDE_INTEGER) return false;
    this.#addDouble(term);
    return true;
  }

  #add(value: Present, sign: 1 | -1): void {
    this.#count += sign;
    const term = numberSpelledBy(value);
    if (typeof term === 'number' && this.#addQuickly(sign * term)) return;
    if (typeof term === 'bigint' || (typeof term === 'number' && isSafeInteger(term))) {
      this.#addInteger(sign === 1 ? BigInt(term) : -BigInt(term));
      return;
    }
    if (this.#state < ROUNDED) this.#startRounding(ROUNDED);
    else if (sign === 1) this.#state = ROUNDED;
    this.#addDouble(sign * toDouble(term ?? value));
  }

  #addInteger(term: bigint): void {
    if (this.#state < ROUNDED) {
      const sum = this.#exactSum() + term;
      if (fitsInteger(sum)) {
        this.#carried = sum;
        this.#sum = 0;
        this.#state = sum > -FAR_FROM_OVERFLOW && sum < FAR_FROM_OVERFLOW ? EXACT : NEAR_OVERFLOW;
        return;
      }
      this.#startRounding(OVERFLOWED);
    }
    const parts = term === -MIN_INTEGER ? [...splitInteger(MAX_INTEGER), 1] : splitInteger(term);
    for (const part of parts) this.#addDouble(part);
  }

  #startRounding(state: typeof ROUNDED | typeof OVERFLOWED): void {
    if (this.#carried !== 0n || Math.abs(this.#sum) >= WIDE_INTEGER) {
      [this.#sum, this.#error = 0] = splitInteger(this.#exactSum());
    }
    this.#state = state;
  }

  #addDouble(term: number): void {
    const before = this.#sum;
    const after = before + term;
    this.#error += Math.abs(before) > Math.abs(term) ? before - after + term : term - after + before;
    this.#sum = after;
  }
}

/** One or two doubles that add up to the integer exactly. */
function splitInteger(whole: bigint): number[] {
  if (whole > -WIDE_INTEGER && whole < WIDE_INTEGER) return [Number(whole)];
  const low = whole % 16384n;
  return [Number(whole - low), Number(low)];
}

export class Sum extends Summation {
  result(): Value {
    return this.count === 0 ? null : this.typedSum();
  }
}

export class Total extends Summation {
  result(): Value {
    return real(this.roundedSum());
  }
}

export class Average extends Summation {
  result(): Value {
    return this.count === 0 ? null : real(this.roundedSum() / this.count);
  }
}
