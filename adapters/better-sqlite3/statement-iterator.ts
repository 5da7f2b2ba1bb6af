import type { PreparedStatement } from './api.js';
import type { ConnectionState } from './connection-state.js';

/** A statement's rows. From its creation until it ends, fails or is closed, it counts among the connection's open iterators. */
export class StatementIterator<Row> implements IterableIterator<Row> {
  /** The statement whose rows these are. */
  declare readonly statement: PreparedStatement;
  readonly #state: ConnectionState;
  readonly #onEnd: () => void;
  #rows: Generator<Row, undefined> | undefined;

  constructor(
    statement: PreparedStatement,
    rows: Generator<Row, undefined>,
    state: ConnectionState,
    onEnd: () => void,
  ) {
    Object.defineProperty(this, 'statement', { value: statement, enumerable: true });
    this.#rows = rows;
    this.#state = state;
    this.#onEnd = onEnd;
    state.openIterators++;
  }

  next(): IteratorResult<Row, undefined> {
    this.#state.requireNotExecuting();
    const rows = this.#rows;
    let step: IteratorResult<Row, undefined> | undefined;
    try {
      step = rows && this.#state.execute(() => rows.next());
    } finally {
      if (step === undefined || step.done) this.#end();
    }
    return step ?? { value: undefined, done: true };
  }

  return(): IteratorResult<Row, undefined> {
    this.#state.requireNotExecuting();
    this.#end();
    return { value: undefined, done: true };
  }

  [Symbol.iterator](): this {
    return this;
  }

  #end(): void {
    const rows = this.#rows;
    if (rows === undefined) return;
    this.#rows = undefined;
    this.#state.openIterators--;
    this.#onEnd();
    this.#state.execute(() => rows.return(undefined));
  }
}
