import { LIMITS } from '../values/limits.js';
import { Fault, LimitFault } from './fault.js';
import { Lexer, type Token, type TokenKind } from './lexer.js';
import { Parameters } from './parameters.js';
import { cite } from './position.js';

/** How far the parser is inside each kind of construct that it recurses into. */
export interface Nesting {
  /** Expression nodes above the one being read. */
  expressions: number;
  /** Parentheses around expressions, which leave no node but take stack. */
  parentheses: number;
  queries: number;
  /** Array and document literals. */
  literals: number;
  /** Types such as `ARRAY<TEXT>`. */
  listTypes: number;
  /** The height of the tallest finished child of the expression being read. */
  height: number;
}

/** The parser's place in the text, and what it has counted in the current statement. */
export class Cursor {
  /** The next token to be consumed. */
  token: Token;
  /** The end of the last token that was consumed. */
  end = 0;
  nesting: Nesting = outermost();
  parameters = new Parameters();
  /** Why a `[` that ran on past its first `]` was no array. If the statement fails sooner, this is the likelier cause. */
  abandoned: Fault | undefined;
  /** Characters that such attempts have read in vain, in the whole text. */
  reread = 0;
  /** Where the operand starts that may end in `.*`: a result column, or the argument of `document`. */
  spreadableAt = -1;
  /** Where the word ARRAY has been found to be a name, so that no place is tried as a comprehension twice. */
  arraysAsNames: Set<number> | undefined;
  #tokens = 0;
  readonly #lexer: Lexer;
  readonly #ahead: Token[] = [];

  constructor(readonly source: string) {
    this.#lexer = new Lexer(source);
    this.token = this.#lexer.next();
  }

  /** Whether what is being read will be stored in the schema, rather than run. */
  get inSchema(): boolean {
    return this.parameters.refusal !== undefined;
  }

  startStatement(): void {
    this.nesting = outermost();
    this.parameters = new Parameters();
    this.#tokens = 0;
    this.abandoned = undefined;
  }

  /** Consumes the current token and returns it. */
  advance(): Token {
    if (++this.#tokens > LIMITS.statementTokens) {
      throw new LimitFault(
        `statement too long: more than ${LIMITS.statementTokens} tokens`,
        this.token.start,
        'SQLITE_TOOBIG',
      );
    }
    return this.skip();
  }

  /** Consumes a token from which nothing is built, so that it counts against no limit. */
  skip(): Token {
    const { token } = this;
    this.end = token.end;
    this.token = this.#ahead.shift() ?? this.#lexer.next();
    return token;
  }

  /** Takes everything before `offset` as consumed, and reads tokens afresh from there. */
  seek(offset: number): void {
    if (this.#ahead.length > 0) this.#ahead.length = 0;
    this.#lexer.seek(offset);
    this.end = offset;
    this.token = this.#lexer.next();
  }

  /** The token this many places after the current one. */
  peek(distance = 1): Token {
    while (this.#ahead.length < distance) this.#ahead.push(this.#lexer.next());
    return this.#ahead[distance - 1];
  }

  at(kind: TokenKind): boolean {
    return this.token.kind === kind;
  }

  /** Whether the current token follows the last with no space or comment between them. */
  touches(): boolean {
    return this.token.start === this.end;
  }

  accept(kind: TokenKind): boolean {
    if (this.token.kind !== kind) return false;
    this.advance();
    return true;
  }

  /** Consumes a phrase such as IF NOT EXISTS. Once its first word is there, the others must follow. */
  acceptPhrase(first: TokenKind, ...rest: TokenKind[]): boolean {
    if (!this.accept(first)) return false;
    for (const kind of rest) this.expect(kind);
    return true;
  }

  /** Consumes two tokens if both are there, for a first word that could also be a name. */
  acceptPair(first: TokenKind, second: TokenKind): boolean {
    return this.at(first) && this.peek().kind === second && this.acceptPhrase(first, second);
  }

  acceptOneOf<Kind extends TokenKind>(kinds: readonly Kind[]): Kind | undefined {
    return kinds.find((kind) => this.accept(kind));
  }

  expect(kind: TokenKind): Token {
    if (this.token.kind !== kind) throw this.unexpected(describe(kind));
    return this.advance();
  }

  expectOneOf<Kind extends TokenKind>(kinds: readonly Kind[]): Kind {
    const kind = this.acceptOneOf(kinds);
    if (kind !== undefined) return kind;
    const choices = kinds.map(describe);
    throw this.unexpected(`${choices.slice(0, -1).join(', ')} or ${choices.at(-1)}`);
  }

  /** One or more items, separated by commas. */
  list<Item>(parseItem: (cursor: Cursor) => Item, limit = Number.POSITIVE_INFINITY, excess = ''): Item[] {
    const items = [parseItem(this)];
    while (this.accept(',')) {
      if (items.length === limit) throw new LimitFault(excess, this.token.start);
      items.push(parseItem(this));
    }
    return items;
  }

  /** The syntax error for the current token, in SQLite's words. */
  unexpected(expected?: string): Fault {
    const { kind, text, start } = this.token;
    if (kind === 'illegal') return new Fault(`unrecognized token: "${cite(text)}"`, start);
    const hint = expected === undefined ? '' : ` (expected ${expected})`;
    if (kind === 'eof') return new Fault(`incomplete input${hint}`, this.end);
    return new Fault(`near "${cite(text)}": syntax error${hint}`, start);
  }
}

function outermost(): Nesting {
  return { expressions: 0, parentheses: 0, queries: 0, literals: 0, listTypes: 0, height: 0 };
}

function describe(kind: TokenKind): string {
  return /^[a-z]/.test(kind) ? kind.toUpperCase() : `"${kind}"`;
}
