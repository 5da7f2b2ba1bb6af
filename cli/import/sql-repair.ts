/**
 * Repairs a definition that SQLite accepts and Sheaf does not. The engine is the judge: the definition is tried, its
 * error says what to change, and it is tried again. So a definition that works is never touched.
 */
import { quoteString, SheafError } from '../../core/driver/index.js';
import { lowerCase } from '../names.js';
import { isKeyword, neighbour, tokenize, unquote } from '../sql-tokens.js';

/** Fails if the engine refuses the SQL, and leaves nothing behind either way. */
export type Trial = (sql: string) => Promise<unknown>;

export interface Repair {
  readonly sql: string;
  /** The same, with a function that Sheaf has in place of each one that is missing. */
  readonly standIn: string;
  /** What was changed, as clauses for a note. */
  readonly changes: readonly string[];
  /** The application's own functions that it calls. */
  readonly missingFunctions: readonly string[];
  /** Why it would not work even with those functions. */
  readonly error: SheafError | undefined;
}

const QUOTED_STRING = /^no such column: "(.*)" - should this be a string literal/s;
const MISSING_COLLATION = /^no such collation sequence: (.*)/;
const MISSING_FUNCTION = /^no such function: ([\w$\u0080-\uffff]+)/;

/** The engine's refusal, if the work ends in one. A failure that is not about the SQL, such as a full disk, is thrown. */
export async function refusalOf(work: Promise<unknown>): Promise<SheafError | undefined> {
  try {
    await work;
    return undefined;
  } catch (error) {
    const isRefusal = error instanceof SheafError && /^SQLITE_(?:ERROR|CONSTRAINT|MISMATCH|TOOBIG)/.test(error.code);
    if (isRefusal && !/already exists|there is already/.test(error.message)) return error;
    throw error;
  }
}

export async function repair(sql: string, trial: Trial): Promise<Repair> {
  const written = tokenize(sql);
  const tokens = [...written];
  const strings: number[] = [];
  const changes: string[] = [];
  const missingFunctions: string[] = [];
  const positionsOf = (name: string, test: (position: number) => boolean): number[] =>
    tokens.flatMap((token, position) =>
      lowerCase(unquote(token)) === lowerCase(name) && test(position) ? position : [],
    );
  const beside = (position: number, direction: 1 | -1): string => tokens[neighbour(tokens, position, direction)];
  const callsOf = (name: string): number[] => positionsOf(name, (position) => beside(position, 1) === '(');
  // `char` takes any number of arguments, so it can stand in for a missing function while the rest is checked.
  const standIn = (): string => {
    const calls = missingFunctions.flatMap(callsOf);
    return tokens.map((token, position) => (calls.includes(position) ? 'char' : token)).join('');
  };
  const attempt = (): Promise<SheafError | undefined> => refusalOf(trial(standIn()));

  const mend = ({ message }: SheafError): boolean => {
    const [string, collation, called] = [QUOTED_STRING, MISSING_COLLATION, MISSING_FUNCTION].map(
      (pattern) => pattern.exec(message)?.[1],
    );
    if (string !== undefined) {
      const isAlone = (position: number): boolean => beside(position, -1) !== '.' && beside(position, 1) !== '.';
      const found = positionsOf(string, (position) => tokens[position][0] === '"' && isAlone(position));
      for (const position of found) tokens[position] = quoteString(unquote(tokens[position]));
      strings.push(...found);
      return found.length > 0;
    }
    if (collation !== undefined) {
      const found = positionsOf(collation, (position) => isKeyword(beside(position, -1), 'COLLATE'));
      for (const position of found) {
        tokens.fill('', neighbour(tokens, neighbour(tokens, position, -1), -1) + 1, position + 1);
      }
      if (found.length > 0) changes.push(`the collation ${collation} is left out, so that text compares by its bytes`);
      return found.length > 0;
    }
    return called !== undefined && !missingFunctions.includes(called) && missingFunctions.push(called) > 0;
  };

  let error = await attempt();
  while (error !== undefined && mend(error)) error = await attempt();
  if (error !== undefined) return { sql: tokens.join(''), standIn: standIn(), changes, missingFunctions, error };

  // "state" may be a string in one place and a column in another. As in SQLite, it is a name wherever it can be one.
  for (const position of strings) {
    const string = tokens[position];
    tokens[position] = written[position];
    if ((await attempt()) !== undefined) tokens[position] = string;
  }
  const example = strings.find((position) => tokens[position] !== written[position]);
  if (example !== undefined)
    changes.push(`strings in double quotes, such as ${written[example]}, now have single ones`);
  return { sql: tokens.join(''), standIn: standIn(), changes, missingFunctions, error };
}
