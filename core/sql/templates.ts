import { negate } from '../values/arithmetic.js';
import { SheafError } from '../values/error.js';
import { LIMITS } from '../values/limits.js';
import { TextCache } from '../values/text-cache.js';
import type { Value } from '../values/value.js';
import { real, WholeReal } from '../values/value.js';
import { dataLiterals } from './data-literals.js';
import type { ScannedStatement } from './literal-scan.js';
import { scanLiterals } from './literal-scan.js';
import { parseStatement, Script } from './parser.js';
import type { ParsedStatement } from './syntax.js';

/*
 * Some programs write their values into the SQL, so that every statement is a new text:
 *
 *   SELECT * FROM users WHERE id = 7 LIMIT 1
 *   SELECT * FROM users WHERE id = 8 LIMIT 1
 *
 * The first is parsed as usual. The second has the same pattern and other values, so it is read as a _template_,
 *
 *   SELECT * FROM users WHERE id = ? LIMIT 1
 *
 * with the value 8. All that follow cost only a scan of their text, and share the template's syntax tree and its plans.
 */

/** A literal that the template has a parameter for. */
interface Slot {
  /** Its place among the statement's literals. */
  readonly literal: number;
  readonly isNegated: boolean;
}

interface Pattern {
  /** The first statement that had this pattern. A text that only comes again needs no template. */
  readonly firstText: string;
  slots?: readonly Slot[];
}

const patterns = new TextCache<Pattern>(1024, 2 ** 18);
/** By their text, each with a tree of its own, since the plan of a template may rest on its values. */
const templates = new TextCache<ParsedStatement>(1024, 2 ** 18);
const scripts = new TextCache<readonly ParsedStatement[]>(256, 2 ** 18);

/** Like `parseStatement`, but it may give a template with `literals`. */
export function readStatement(source: string): ParsedStatement {
  const scanned = scanLiterals(source, 0);
  const isWhole = scanned !== undefined && /^;?[ \t\r\n]*$/.test(source.slice(scanned.end));
  return (isWhole ? asTemplate(source, scanned) : undefined) ?? parseStatement(source);
}

/** Like `parseScript`, but it may give templates. A short script that has been read to its end is not read again. */
export function* readScript(source: string): Generator<ParsedStatement> {
  const known = scripts.get(source);
  if (known !== undefined) return yield* known;
  const statements: ParsedStatement[] | undefined = scripts.admits(source) ? [] : undefined;
  const script = new Script(source);
  for (let start = script.nextStart(); start !== undefined; start = script.nextStart()) {
    const scanned = scanLiterals(source, start);
    const template = scanned && asTemplate(source, scanned);
    if (scanned !== undefined && template !== undefined) script.skipTo(scanned.end);
    const statement = template ?? script.parseNext();
    statements?.push(statement);
    yield statement;
  }
  if (statements !== undefined) scripts.set(source, statements);
}

function asTemplate(source: string, scanned: ScannedStatement): ParsedStatement | undefined {
  if (scanned.literals.length === 0 || scanned.end - scanned.start > LIMITS.statementLength) return undefined;
  const text = source.slice(scanned.start, scanned.end);
  const pattern = patterns.get(scanned.pattern);
  if (pattern === undefined) {
    // A slice would keep its whole script alive, or a statement of any length with a short pattern.
    if (patterns.admits(scanned.pattern))
      patterns.set(ownCopy(scanned.pattern), { firstText: ownCopy(text.slice(0, 1024)) });
    return undefined;
  }
  if (pattern.slots === undefined && pattern.firstText === text) return undefined;
  try {
    pattern.slots ??= slotsOf(text, scanned);
    if (pattern.slots.length === 0) return undefined;
    const values = pattern.slots.map(({ literal, isNegated }) => {
      const { value } = scanned.literals[literal];
      return isNegated ? negated(value) : value;
    });
    const template = parseTemplate(templateText(source, scanned, pattern.slots));
    return { ...template, parameters: [], literals: { values, original: () => parseStatement(text) } };
  } catch (error) {
    // The caller parses the statement itself, and so reports the fault at its place in the user's text.
    if (error instanceof SheafError) return undefined;
    throw error;
  }
}

function slotsOf(text: string, { literals, start }: ScannedStatement): Slot[] {
  const byEnd = new Map(dataLiterals(parseStatement(text).statement).map((each) => [start + each.end, each]));
  return literals.flatMap((scanned, literal) => {
    const expression = byEnd.get(scanned.end);
    const isNegated = expression?.kind === 'unary';
    const isExact = expression !== undefined && start + expression.start === scanned.start - (isNegated ? 1 : 0);
    return isExact ? [{ literal, isNegated }] : [];
  });
}

function templateText(source: string, { literals, start, end }: ScannedStatement, slots: readonly Slot[]): string {
  let text = '';
  let copied = start;
  for (const { literal, isNegated } of slots) {
    text += `${source.slice(copied, literals[literal].start - (isNegated ? 1 : 0))} ? `;
    copied = literals[literal].end;
  }
  return text + source.slice(copied, end);
}

function parseTemplate(text: string): ParsedStatement {
  const known = templates.get(text);
  if (known !== undefined) return known;
  const parsed = new Script(ownCopy(text)).parseNext();
  templates.set(parsed.source, parsed);
  return parsed;
}

/** Subtracting from zero would lose the sign of -0.0. */
function negated(value: Value): Value {
  return value instanceof WholeReal ? real(-value.value) : negate(value);
}

/** The same text, holding on to no longer string that it was cut from. */
function ownCopy(text: string): string {
  return Buffer.from(text, 'utf16le').toString('utf16le');
}
