import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';

export interface CaseFile {
  readonly path: string;
  readonly format: 'annotated' | 'sqllogictest';
  readonly source: string;
}

const SQLLOGICTEST = /\.(test|slt)(\.gz)?$/;
const ANNOTATED = /\.sql(\.gz)?$/;

/** The cases are not compiled, so `dist/conformance/` finds them beside `dist/`. */
export function shippedCases(): string {
  const beside = fileURLToPath(new URL('cases', import.meta.url));
  return existsSync(beside) ? beside : fileURLToPath(new URL('../../conformance/cases', import.meta.url));
}

/** Reads files, and the test files at any depth of folders. */
export function readCaseFiles(paths: readonly string[]): CaseFile[] {
  return paths.flatMap(filesUnder).map((path) => {
    const bytes = readFileSync(path);
    const text = (path.endsWith('.gz') ? gunzipSync(bytes) : bytes).toString();
    const source = text.replace(/^\uFEFF/, '').replaceAll('\r\n', '\n');
    return { path, format: SQLLOGICTEST.test(path) ? 'sqllogictest' : 'annotated', source };
  });
}

function filesUnder(path: string): string[] {
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path, { recursive: true, encoding: 'utf8' })
    .filter((name) => ANNOTATED.test(name) || SQLLOGICTEST.test(name))
    .sort()
    .map((name) => join(path, name));
}
