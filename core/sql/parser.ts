import { SheafError } from '../values/error.js';
import { LIMITS } from '../values/limits.js';
import { isRangeError } from '../values/realm.js';
import { TextCache } from '../values/text-cache.js';
import { Cursor } from './cursor.js';
import { Fault, LimitFault } from './fault.js';
import { parseExpression as parseExpressionAt } from './parse-expression.js';
import { parseExplainable } from './parse-statement.js';
import { errorAt } from './position.js';
import type { Expression, ParsedStatement } from './syntax.js';

/** A syntax tree never changes and depends on no database, so all the connections of a thread share these. */
const parsedStatements = new TextCache<ParsedStatement>(1024, 2 ** 18);

/** Exactly one statement. Semicolons and comments may surround it. */
export function parseStatement(source: string): ParsedStatement {
  const known = parsedStatements.get(source);
  if (known !== undefined) return known;
  const cursor = open(source);
  if (!findStatement(cursor)) throw new SheafError('The supplied SQL string contains no statements', 'SQLITE_MISUSE');
  const parsed = reportingFaults(cursor, parseTerminated);
  if (findStatement(cursor)) {
    throw new SheafError('The supplied SQL string contains more than one statement', 'SQLITE_MISUSE');
  }
  parsedStatements.set(source, parsed);
  return parsed;
}

/** Spares `parseStatement` the work for a text whose syntax tree the caller has already. */
export function rememberParsed(parsed: ParsedStatement): void {
  if (parsedStatements.get(parsed.source) === undefined) parsedStatements.set(parsed.source, parsed);
}

/** Each statement is parsed when it is asked for, so those before a syntax error can run. */
export function* parseScript(source: string): Generator<ParsedStatement> {
  for (const script = new Script(source); script.nextStart() !== undefined; ) yield script.parseNext();
}

/** A place in a text of several statements. */
export class Script {
  readonly #cursor: Cursor;

  constructor(source: string) {
    this.#cursor = open(source);
  }

  /** Where the next statement starts, if there is one. */
  nextStart(): number | undefined {
    return findStatement(this.#cursor) ? this.#cursor.token.start : undefined;
  }

  parseNext(): ParsedStatement {
    this.#cursor.startStatement();
    return reportingFaults(this.#cursor, parseTerminated);
  }

  skipTo(offset: number): void {
    this.#cursor.seek(offset);
  }
}

export function parseExpression(source: string): Expression {
  return reportingFaults(open(source), (cursor) => {
    const expression = parseExpressionAt(cursor);
    if (!cursor.at('eof')) throw cursor.unexpected();
    return expression;
  });
}

/** A lone surrogate becomes U+FFFD, which moves no offset, so that every literal and name is well-formed text. */
function open(source: string): Cursor {
  return new Cursor(source.toWellFormed());
}

/** Skips semicolons, and says whether a statement follows them. */
function findStatement(cursor: Cursor): boolean {
  while (cursor.at(';')) cursor.skip();
  return !cursor.at('eof');
}

function parseTerminated(cursor: Cursor): ParsedStatement {
  const { start } = cursor.token;
  const statement = parseExplainable(cursor);
  const { source, end, parameters } = cursor;
  if (!cursor.at(';') && !cursor.at('eof')) throw cursor.unexpected();
  if (end - start > LIMITS.statementLength) throw new LimitFault('statement too long', start, 'SQLITE_TOOBIG');
  return { statement, source, parameters: parameters.names, start, end };
}

function reportingFaults<Result>(cursor: Cursor, parse: (cursor: Cursor) => Result): Result {
  try {
    return parse(cursor);
  } catch (error) {
    const { source, abandoned, token } = cursor;
    // Each limit fits the stack, but several reached at once, or from a caller that is itself deep, may not.
    if (isRangeError(error)) throw errorAt(source, token.start, 'parser stack overflow');
    if (!(error instanceof Fault)) throw error;
    const { offset, message, code } = abandoned !== undefined && abandoned.offset > error.offset ? abandoned : error;
    throw errorAt(source, offset, message, code);
  }
}
