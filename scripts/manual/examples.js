// Reads the examples of a Markdown page. CONTRIBUTING.md says how they are written.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** The fenced blocks of a page, in order. `line` is the number of the opening fence's line. */
export function examplesIn(page) {
  const text = readFileSync(ROOT + page, 'utf8');
  return [...text.matchAll(/^( *)```(\w*)\n(.*?)^\1```$/gms)].map(({ 1: indent, 2: language, 3: code, index }) => ({
    language,
    code: code.replace(new RegExp(`^${indent}`, 'gm'), ''),
    line: text.slice(0, index).split('\n').length,
  }));
}

export function isProgram({ language }) {
  return language === 'js' || language === 'ts';
}

/** Joins examples so that each keeps its lines of the page, which a failure then names. `fence` stands for each opening fence. */
export function inPlace(examples, fence = '') {
  const lines = [];
  for (const { code, line } of examples) {
    while (lines.length < line - 1) lines.push('');
    lines.push(fence, ...code.split('\n'));
  }
  return lines.join('\n');
}
