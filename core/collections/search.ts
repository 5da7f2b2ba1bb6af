/**
 * The search language:
 *
 *     search   all { "or" all }
 *     all      factor { "and" factor }
 *     factor   "not" factor  |  "(" search ")"  |  [ "every" | "no" ] path operator operand
 *     operator "=" | "==" | "===" | "!=" | "!==" | "<>" | "<" | "<=" | ">" | ">="
 *
 * Keywords ignore case, and a word before an operator is always a path. An operand ends at a space or a parenthesis
 * unless it is in quotes of either kind, inside which that quote is doubled.
 */
import { SheafError } from '../values/error.js';
import { EACH, type Step } from '../values/path.js';
import { type FieldPath, parseFieldPath, sqlOfFieldPath } from './field-path.js';
import type { Fragment } from './host.js';
import { type Operand, type Operator, searchCondition } from './search-condition.js';
import type { Requirement } from './search-indexes.js';

const MAX_DEPTH = 100;
const MAX_LENGTH = 100_000;
/** Each step of digits doubles the readings of a path. */
const MAX_READINGS = 16;

const KEYWORD = /\s*([a-z]+)(?=[\s("]|$)(?!\s*(?:!=|[=<>≠≤≥]))/iy;
const OPEN = /\s*\(/y;
const CLOSE = /\s*\)/y;
const PATH = /\s*((?:"[^"]*"|!(?!=)|[^\s()"!=<>≠≤≥])+)/y;
const OPERATOR = /\s*(===|!?==?|<>|[<>]=?|[≠≤≥])/y;
/** `=>20` and `=<20` are comparisons written backwards far more often than patterns. */
const BACKWARDS = /\s*=([<>])\s*[+-]?\d[\d.:TZ-]*(?![^\s()])/y;
const OPERAND = /\s*("[^"]*(?:""[^"]*)*"|'[^']*(?:''[^']*)*'|[^\s()"'][^\s()]*)/y;
const END = /\s*$/y;

const OPERATORS: Readonly<Record<string, Operator>> = {
  '=': '=',
  '==': '=',
  '===': '=',
  '!=': '!=',
  '!==': '!=',
  '<>': '!=',
  '≠': '!=',
  '<': '<',
  '<=': '<=',
  '≤': '<=',
  '>': '>',
  '>=': '>=',
  '≥': '>=',
};

/**
 * Compiles a search to a condition on the rows of one table. Operands become parameters, and names are quoted.
 *
 * @example
 * const { sql, params } = compileSearch('every name=%r% and zip=111%');
 * db.prepare(`SELECT * FROM people WHERE ${sql}`).all(params);
 */
export function compileSearch(search: string): Fragment {
  return readSearch(search).condition;
}

/** A search's condition, and what it requires of a document in terms that an index may serve. */
export function readSearch(search: string): { readonly condition: Fragment; readonly requirement: Requirement } {
  if (typeof search !== 'string' || search.length > MAX_LENGTH)
    throw new SheafError(`a search must be a string of at most ${MAX_LENGTH} characters`, 'SQLITE_MISUSE');
  return new SearchCompiler(search).compile();
}

interface Part {
  readonly sql: string;
  readonly requirement: Requirement;
}

const UNKNOWN: Requirement = { kind: 'unknown' };

class SearchCompiler {
  readonly #text: string;
  readonly #params: unknown[] = [];
  #position = 0;

  constructor(text: string) {
    this.#text = text;
  }

  compile(): { condition: Fragment; requirement: Requirement } {
    const { sql, requirement } = this.#search(0);
    this.#expect(END, '"and", "or" or the end');
    return { condition: { sql, params: this.#params }, requirement };
  }

  #search(depth: number): Part {
    return this.#joined('or', () => this.#joined('and', () => this.#factor(depth)));
  }

  #joined(keyword: 'and' | 'or', operand: () => Part): Part {
    const operands = [operand()];
    while (this.#acceptKeyword(keyword)) operands.push(operand());
    if (operands.length === 1) return operands[0];
    return {
      sql: `(${operands.map(({ sql }) => sql).join(` ${keyword.toUpperCase()} `)})`,
      requirement: { kind: keyword, parts: operands.map(({ requirement }) => requirement) },
    };
  }

  #factor(depth: number): Part {
    if (depth > MAX_DEPTH) throw new SheafError(`the search nests more than ${MAX_DEPTH} deep`, 'SQLITE_TOOBIG');
    if (this.#acceptKeyword('not')) return { sql: `(NOT ${this.#factor(depth + 1).sql})`, requirement: UNKNOWN };
    if (this.#accept(OPEN) === undefined) return this.#match();
    const inner = this.#search(depth + 1);
    this.#expect(CLOSE, '"and", "or" or ")"');
    return inner;
  }

  #match(): Part {
    const quantifier = this.#acceptKeyword('every') ? 'every' : this.#acceptKeyword('no') ? 'no' : 'any';
    const readings = readingsOf(parseFieldPath(this.#expect(PATH, 'a field')));
    const backwards = this.#accept(BACKWARDS);
    if (backwards !== undefined) {
      throw new SheafError(
        `the search has =${backwards}: write ${backwards}= to compare, or put the pattern in quotes`,
      );
    }
    const operator = OPERATORS[this.#expect(OPERATOR, 'a comparison or "="')];
    const operand = operandOf(this.#expect(OPERAND, operator === '=' || operator === '!=' ? 'a pattern' : 'a value'));
    const { sql, params } = searchCondition(quantifier, elementsAt(readings), operator, operand);
    this.#params.push(...params);
    if (quantifier !== 'any' || readings.length > 1) return { sql, requirement: UNKNOWN };
    return { sql, requirement: { kind: 'comparison', path: throughLists(readings[0]), operator, operand } };
  }

  #acceptKeyword(keyword: string): boolean {
    const start = this.#position;
    if (this.#accept(KEYWORD)?.toLowerCase() === keyword) return true;
    this.#position = start;
    return false;
  }

  #accept(token: RegExp): string | undefined {
    token.lastIndex = this.#position;
    const match = token.exec(this.#text);
    if (match === null) return undefined;
    this.#position = token.lastIndex;
    return match[1] ?? match[0];
  }

  #expect(token: RegExp, what: string): string {
    const text = this.#accept(token);
    if (text !== undefined) return text;
    const rest = this.#text.slice(this.#position).trimStart();
    const column = this.#text.length - rest.length + 1;
    const found = rest === '' ? 'at its end' : `at column ${column}, before ${JSON.stringify(rest.slice(0, 20))}`;
    throw new SheafError(`the search needs ${what} ${found}`, 'SQLITE_ERROR', { line: 1, column });
  }
}

/** The `0` of `items.0.qty` is a position in a list and a name in a document, so the path is read both ways. */
function readingsOf([name, ...steps]: FieldPath): FieldPath[] {
  let readings: FieldPath[] = [[name]];
  for (const step of steps) {
    const meanings: Step[] =
      typeof step === 'string' && /^(?:0|[1-9]\d{0,8})$/.test(step) ? [step, Number(step)] : [step];
    readings = readings.flatMap((path) => meanings.map((meaning): FieldPath => [...path, meaning]));
    if (readings.length > MAX_READINGS) {
      throw new SheafError('a path of the search has too many steps of digits: write positions as items[0]');
    }
  }
  return readings;
}

function elementsAt(readings: readonly FieldPath[]): string {
  const lists = readings.map(throughLists).map(sqlOfFieldPath);
  if (lists.length === 1) return lists[0];
  // The reading that has elements counts. If none has, the value itself tells an empty list from a missing one.
  return `coalesce(${[...lists.map((list) => `nullif(${list}, [])`), ...readings.map(sqlOfFieldPath)].join(', ')})`;
}

/** Any field on the way may be a list, so each is followed by `[*]`, which takes any other value as one element. */
function throughLists(path: FieldPath): FieldPath {
  const steps = path.flatMap((step, i): Step[] => {
    const isSubscripted = i + 1 < path.length && typeof path[i + 1] !== 'string';
    return step === EACH || isSubscripted ? [step] : [step, EACH];
  });
  return [path[0], ...steps.slice(1)];
}

function operandOf(written: string): Operand {
  const [quote] = written;
  const isQuoted = quote === '"' || quote === "'";
  return { text: isQuoted ? written.slice(1, -1).replaceAll(quote + quote, quote) : written, isQuoted };
}
