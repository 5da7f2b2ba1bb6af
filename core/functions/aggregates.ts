import type { Collation } from '../values/collation.js';
import { toText } from '../values/convert.js';
import { checkValueLength } from '../values/limits.js';
import { compare } from '../values/order.js';
import { checkNesting } from '../values/path.js';
import { isNested, type Value, weigh } from '../values/value.js';
import type { Accumulator, AggregateFunction, CallSite } from './definition.js';
import { Percentile, type PercentileKind } from './percentile.js';
import { Queue } from './queue.js';
import { Average, Sum, Total } from './summation.js';
import { TextBuilder } from './text-builder.js';

class CountRows implements Accumulator {
  #count = 0;

  step(): void {
    this.#count++;
  }

  inverse(): void {
    this.#count--;
  }

  result(): Value {
    return this.#count;
  }
}

class CountValues implements Accumulator {
  #count = 0;

  step(value: Value): void {
    if (value !== null) this.#count++;
  }

  inverse(value: Value): void {
    if (value !== null) this.#count--;
  }

  result(): Value {
    return this.#count;
  }
}

/** 1 seeks the greatest value, and -1 the least. */
type Direction = 1 | -1;

/** The first of equal values wins. Until there is a value, each NULL row is the chosen one. */
class Extreme implements Accumulator {
  choseLastRow = false;
  #best: Value = null;
  readonly #direction: Direction;
  readonly #collation: Collation;

  constructor(direction: Direction, collation: Collation) {
    this.#direction = direction;
    this.#collation = collation;
  }

  step(value: Value): void {
    const best = this.#best;
    if (typeof value === 'number' && typeof best === 'number') {
      this.choseLastRow = this.#direction === 1 ? value > best : value < best;
    } else {
      this.choseLastRow = this.#isBeatenBy(value);
    }
    if (this.choseLastRow) this.#best = value;
  }

  result(): Value {
    return this.#best;
  }

  #isBeatenBy(value: Value): boolean {
    if (this.#best === null) return true;
    return value !== null && this.#direction * compare(value, this.#best, this.#collation) > 0;
  }
}

/** Keeps only the rows that beat all later ones, so that the oldest is the best. The last of equal values wins, as in SQLite. */
class MovingExtreme implements Accumulator {
  readonly #contenders = new Queue<{ readonly value: Value; readonly row: number }>();
  readonly #direction: Direction;
  readonly #collation: Collation;
  #entered = 0;
  #left = 0;

  constructor(direction: Direction, collation: Collation) {
    this.#direction = direction;
    this.#collation = collation;
  }

  step(value: Value): void {
    const row = this.#entered++;
    if (value === null) return;
    for (let rival = this.#contenders.last; rival !== undefined; rival = this.#contenders.last) {
      if (this.#direction * compare(value, rival.value, this.#collation) < 0) break;
      this.#contenders.dropLast();
    }
    this.#contenders.push({ value, row });
  }

  inverse(): void {
    const row = this.#left++;
    if (this.#contenders.first?.row === row) this.#contenders.takeFirst();
  }

  result(): Value {
    return this.#contenders.first?.value ?? null;
  }
}

/** A row's separator goes before its value, so the first row's is not used. */
class Concatenation implements Accumulator {
  #text: TextBuilder | undefined = undefined;

  step(value: Value, separator: Value = ','): void {
    if (value === null) return;
    if (this.#text === undefined) this.#text = new TextBuilder();
    else if (separator !== null) this.#text.append(toText(separator));
    this.#text.append(toText(value));
  }

  result(): Value {
    return this.#text?.toString() ?? null;
  }
}

/**
 * A row that leaves cuts its value and the next separator from the text. As in SQLite, text that is cut to nothing
 * starts afresh with no separator, even if empty values are still in the frame; each of those will cut one all the same.
 */
class MovingConcatenation implements Accumulator {
  readonly #text = new TextBuilder();
  #separatorLengths = new Queue<number>();
  #count = 0;
  #isAfresh = true;
  #leftOver = { rows: 0, separatorLength: 0 };

  step(value: Value, separator: Value = ','): void {
    if (value === null) return;
    const separatorText = toText(separator ?? '');
    if (this.#isAfresh) {
      this.#leftOver = { rows: this.#count, separatorLength: separatorText.length };
      this.#separatorLengths = new Queue();
      this.#isAfresh = false;
    } else {
      this.#text.append(separatorText);
      this.#separatorLengths.push(separatorText.length);
    }
    this.#text.append(toText(value));
    this.#count++;
  }

  inverse(value: Value): void {
    if (value === null) return;
    const cut = this.#leftOver.rows-- > 0 ? this.#leftOver.separatorLength : this.#separatorLengths.takeFirst();
    this.#text.dropStart(toText(value).length + (cut ?? 0));
    this.#isAfresh = this.#text.toString() === '';
    this.#count--;
  }

  result(): Value {
    // A cut for a separator that was never written may fall inside a character.
    return this.#count === 0 ? null : this.#text.toString().toWellFormed();
  }
}

class ArrayCollector implements Accumulator {
  readonly #elements = new Queue<Value>();
  #weight = 0;

  step(value: Value): void {
    this.#weight += weigh(value);
    checkValueLength(this.#weight);
    if (isNested(value)) checkNesting([value]);
    this.#elements.push(value);
  }

  inverse(value: Value): void {
    this.#weight -= weigh(value);
    this.#elements.takeFirst();
  }

  result(): Value {
    return this.#elements.first === undefined ? null : this.#elements.toArray();
  }
}

type Create = (site: CallSite) => () => Accumulator;

function aggregate(name: string, arity: readonly [number, number], help: string, create: Create): AggregateFunction {
  return { kind: 'aggregate', name, arity, help, create };
}

/** An aggregate that keeps only a running result. */
function running(name: string, arity: readonly [number, number], help: string, create: Create): AggregateFunction {
  return { ...aggregate(name, arity, help, create), hasFixedSize: true };
}

function extreme(direction: Direction): Create {
  return ({ moving, collation }) =>
    moving ? () => new MovingExtreme(direction, collation) : () => new Extreme(direction, collation);
}

const concatenation: Create = ({ moving }) => (moving ? () => new MovingConcatenation() : () => new Concatenation());

function percentile(kind: PercentileKind, argumentCount: number, help: string): AggregateFunction {
  return aggregate(kind.name, [argumentCount, argumentCount], help, () => () => new Percentile(kind));
}

export const AGGREGATE_FUNCTIONS: readonly AggregateFunction[] = [
  running('count', [0, 0], 'count(*): the number of rows', () => () => new CountRows()),
  running('count', [1, 1], 'count(x): the number of values that are not NULL', () => () => new CountValues()),
  running('sum', [1, 1], 'sum(x): the sum, an integer if every value is one; NULL for none', () => () => new Sum()),
  running('total', [1, 1], 'total(x): the sum as a real; 0.0 for no values', () => () => new Total()),
  running('avg', [1, 1], 'avg(x): the mean of the values that are not NULL', () => () => new Average()),
  running('min', [1, 1], 'min(x): the least value that is not NULL', extreme(-1)),
  running('max', [1, 1], 'max(x): the greatest value that is not NULL', extreme(1)),
  aggregate(
    'group_concat',
    [1, 2],
    'group_concat(x, separator?): the values joined, by commas if not told',
    concatenation,
  ),
  aggregate('string_agg', [2, 2], 'string_agg(x, separator): the values joined', concatenation),
  aggregate('array_agg', [1, 1], 'array_agg(x): an array of the values, NULLs too', () => () => new ArrayCollector()),
  percentile({ name: 'median', scale: 1, interpolates: true }, 1, 'median(x): the middle value'),
  percentile(
    { name: 'percentile', scale: 100, interpolates: true },
    2,
    'percentile(x, percent): the value that far through the sorted values, interpolated',
  ),
  percentile(
    { name: 'percentile_cont', scale: 1, interpolates: true },
    2,
    'percentile_cont(x, fraction): the value that far through the sorted values, interpolated',
  ),
  percentile(
    { name: 'percentile_disc', scale: 1, interpolates: false },
    2,
    'percentile_disc(x, fraction): the value at or before that place among the sorted values',
  ),
];
