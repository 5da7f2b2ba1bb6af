import { basename, extname } from 'node:path';
import { isBlank, statementEnds } from '../../core/sql/split.js';
import { CAPABILITIES, type Capability } from '../scenarios/scenario.js';

export interface Sql {
  readonly text: string;
  readonly line: number;
}

export type Expectation =
  | { readonly kind: 'result' | 'sorted-result'; readonly rows: string }
  | { readonly kind: 'error'; readonly pattern: string };

/** A statement with no expectation must only succeed. */
export interface Step extends Sql {
  expectation?: Expectation;
}

/** One test under one suite. */
export interface SqlCase {
  readonly file: string;
  readonly feature: string;
  readonly name: string;
  /** The suite's place in the file, from 0. */
  readonly suite: number;
  readonly needs: readonly Capability[];
  /** The file's setup, and then the suite's. */
  readonly setup: readonly Sql[];
  readonly steps: readonly Step[];
}

interface Section {
  readonly name: string;
  readonly needs: Capability[];
  readonly steps: Step[];
}

const ANNOTATION =
  /^[ \t]*(?:--[ \t]*(feature|needs|setup|suite|test|error):(.*)|\/\*\s*(result|sorted-result):([\s\S]*?)\*\/[ \t]*$)/gm;

const newSection = (name: string): Section => ({ name, needs: [], steps: [] });

/** Reads a file of annotated SQL. A fault in its annotations is a `SyntaxError` that gives the line. */
export function readAnnotated(file: string, source: string): SqlCase[] {
  const lineAt = lineCounter(source);
  const setup = newSection('');
  const suites: Section[] = [];
  const tests: Section[] = [];
  let feature = basename(file, extname(file));
  let section = setup;
  let offset = 0;

  for (const match of source.matchAll(ANNOTATION)) {
    section.steps.push(...statementsIn(source, offset, match.index, lineAt));
    offset = match.index + match[0].length;
    const word = match[1] ?? match[3];
    const text = (match[2] ?? match[4]).trim();
    const fault = (problem: string): SyntaxError => new SyntaxError(`${file}:${lineAt(match.index)}: ${problem}`);

    if (word === 'feature') feature = text;
    else if (word === 'needs') section.needs.push(...capabilitiesIn(text, fault));
    else if (word === 'setup') section = setup;
    else if (word === 'suite' || word === 'test') {
      section = newSection(text);
      (word === 'suite' ? suites : tests).push(section);
    } else {
      const step = section === tests.at(-1) ? section.steps.at(-1) : undefined;
      if (step === undefined || step.expectation !== undefined)
        throw fault(`this ${word} follows no statement of a test`);
      step.expectation =
        word === 'result' || word === 'sorted-result' ? { kind: word, rows: text } : { kind: 'error', pattern: text };
    }
  }
  section.steps.push(...statementsIn(source, offset, source.length, lineAt));

  return (suites.length === 0 ? [newSection('')] : suites).flatMap((suite, position) =>
    tests.map((test) => ({
      file,
      feature,
      name: suite.name === '' ? test.name : `${test.name} (${suite.name})`,
      suite: position,
      needs: [...setup.needs, ...suite.needs, ...test.needs],
      setup: [...setup.steps, ...suite.steps],
      steps: test.steps,
    })),
  );
}

function capabilitiesIn(text: string, fault: (problem: string) => Error): Capability[] {
  return text.split(/[\s,]+/).map((word) => {
    const capability = CAPABILITIES.find((each) => each === word);
    if (capability === undefined) throw fault(`"${word}" is not one of ${CAPABILITIES.join(', ')}`);
    return capability;
  });
}

function statementsIn(source: string, start: number, end: number, lineAt: (offset: number) => number): Step[] {
  const script = source.slice(start, end);
  const ends = [...statementEnds(script), script.length];
  return ends.flatMap((to, index) => {
    const text = script.slice(ends[index - 1] ?? 0, to).replace(/^(?:\s|--.*)*/, '');
    return isBlank(text) ? [] : [{ text: text.trimEnd(), line: lineAt(start + to - text.length) }];
  });
}

/** The line of each offset that it is asked for, in rising order. */
function lineCounter(source: string): (offset: number) => number {
  let line = 1;
  let counted = 0;
  return (offset) => {
    for (; counted < offset; counted++) if (source[counted] === '\n') line++;
    return line;
  };
}
