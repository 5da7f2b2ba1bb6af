// The files of `programs/` are users' code: they run in an application, and not in the repository.
import { readFileSync } from 'node:fs';
import { tool } from './application.js';

export function sourceOf(name) {
  return readFileSync(new URL(`programs/${name}`, import.meta.url), 'utf8');
}

/** Checks the types of the application's TypeScript files, compiles them, and runs each. */
export function compileAndRun(application, files) {
  application.run('npm', ['pkg', 'set', 'type=module']);
  const flags = '--strict --skipLibCheck --module nodenext --target es2022 --types node --outDir out'.split(' ');
  application.run(tool('tsc'), [...flags, ...files]);
  for (const file of files) application.run('node', [`out/${file.replace(/ts$/, 'js')}`]);
}
