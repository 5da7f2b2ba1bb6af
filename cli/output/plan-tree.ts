import type { Output } from './output.js';
import type { Result } from './result.js';
import { visible } from './terminal-text.js';

export const ANALYZES_PLAN = /^\s*EXPLAIN\s+ANALYZE\s+(?:SELECT|VALUES|WITH|INSERT|REPLACE|UPDATE|DELETE)\b/i;

const HEADINGS = ['estimated', 'actual', 'ms'];

/** Draws the result of EXPLAIN ANALYZE as a tree, with each step's figures before it. */
export async function writePlanTree(result: Result, output: Output): Promise<void> {
  const steps: { readonly depth: number; readonly text: string; readonly figures: readonly string[] }[] = [];
  for await (const [plan, estimated, actual, milliseconds] of result) {
    const text = String(plan).trimStart();
    const time = milliseconds === null ? '' : Number(milliseconds).toFixed(1);
    steps.push({
      depth: (String(plan).length - text.length) / 2,
      text,
      figures: [`${estimated ?? ''}`, `${actual ?? ''}`, time],
    });
  }
  const widths = HEADINGS.map((heading, column) =>
    Math.max(heading.length, ...steps.map(({ figures }) => figures[column].length)),
  );
  const aligned = (figures: readonly string[]): string =>
    figures.map((figure, column) => figure.padStart(widths[column])).join('  ');
  /** Whether another step at this depth follows, under the same parent. */
  const goesOn = (index: number, depth: number): boolean =>
    steps.slice(index + 1).find((step) => step.depth <= depth)?.depth === depth;

  await output.write(`${aligned(HEADINGS)}\n`);
  for (const [index, { depth, text, figures }] of steps.entries()) {
    const trunks = Array.from({ length: depth }, (_, outer) => (goesOn(index, outer) ? '│  ' : '   '));
    await output.write(
      `${aligned(figures)}  ${trunks.join('')}${goesOn(index, depth) ? '├─' : '└─'} ${visible(text)}\n`,
    );
  }
}
