import type { Block } from '../../storage/block.js';
import type { ColumnTest } from '../../storage/encoding/column-filter.js';
import { Outcome } from '../../storage/encoding/column-filter.js';
import { Encoding, MAX_ROWS, wholeNumberOf } from '../../storage/encoding/column-format.js';
import type { Collation } from '../../values/collation.js';
import { BINARY } from '../../values/collation.js';
import type { ComparisonOperator } from '../../values/comparison.js';
import { Timestamp } from '../../values/timestamp.js';
import type { Value } from '../../values/value.js';
import { isArray, WholeReal } from '../../values/value.js';

const { LESS, EQUAL, GREATER } = Outcome;

const OUTCOMES: Readonly<Partial<Record<ComparisonOperator, number>>> = {
  '=': EQUAL,
  '<>': LESS | GREATER,
  '<': LESS,
  '<=': LESS | EQUAL,
  '>': GREATER,
  '>=': GREATER | EQUAL,
};

/** A longer list is better served by the hash table of the general test. */
const MAX_OPERANDS = 12;

/** A condition of the form `column < operand`, or `column IN operand` for an array. */
export interface LeafCondition {
  readonly column: number;
  readonly operator: ComparisonOperator | 'in';
  readonly collation: Collation;
}

/**
 * Applies a scan's simple conditions to a leaf at a time, on its encoded columns. A condition may not suit a leaf, because of
 * the leaf's encoding or the type of the operand. It is then left `pending`, and the scan tests it row by row as usual.
 */
export class LeafFilter {
  /** The rows that `select` has kept. */
  readonly rows = new Uint16Array(MAX_ROWS);
  /** A bit for each condition that `select` has not applied. */
  pending = 0;
  readonly #conditions: readonly LeafCondition[];
  #tests: readonly (ColumnTest | undefined)[] = [];

  constructor(conditions: readonly LeafCondition[]) {
    this.#conditions = conditions;
  }

  /** Takes an operand for each condition. */
  open(operands: readonly Value[]): this {
    this.#tests = this.#conditions.map((condition, index) => testFor(condition, operands[index]));
    return this;
  }

  /** Returns how many of the rows from `start` up to `end` it has kept. */
  select(leaf: Block, start: number, end: number): number {
    const { rows } = this;
    let count = end - start;
    for (let i = 0; i < count; i++) rows[i] = start + i;
    this.pending = 0;
    for (let index = 0; index < this.#tests.length && count > 0; index++) {
      const test = this.#tests[index];
      const { column } = this.#conditions[index];
      const kept = test && leaf.imageWith(column)?.filter(column, test, rows, count);
      if (kept === undefined || kept < 0) this.pending |= 1 << index;
      else count = kept;
    }
    return count;
  }
}

function testFor({ operator, collation }: LeafCondition, operand: Value): ColumnTest | undefined {
  const outcomes = operator === 'in' ? EQUAL : OUTCOMES[operator];
  const values = operator !== 'in' ? [operand] : isArray(operand) ? operand : [];
  if (outcomes === undefined || values.length === 0 || values.length > MAX_OPERANDS) return undefined;
  if (values.every((value) => typeof value === 'string'))
    return collation === BINARY
      ? { kind: 'text', outcomes, operands: values.map((text) => Buffer.from(text)) }
      : undefined;

  const numbers = (unfit?: number): ColumnTest => ({
    kind: 'number',
    outcomes,
    operands: values.map(wholeNumberOf),
    unfit,
  });
  if (values.every((value) => typeof value === 'number' || value instanceof WholeReal)) return numbers();
  // A timestamp and a boolean are each a number beside a number, but not beside one another.
  if (values.every((value) => typeof value === 'boolean')) return numbers(Encoding.TIMESTAMPS);
  return values.every((value) => value instanceof Timestamp && value.finer === '')
    ? numbers(Encoding.BOOLEANS)
    : undefined;
}
