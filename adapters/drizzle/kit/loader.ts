import { Module, register } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';

/** Node's hooks for loading ES modules. They run in a thread of their own, so they are given as source. */
const LOAD_HOOKS = `
  let sources;
  export const initialize = (given) => { sources = given; };
  export const load = (url, context, next) =>
    sources.has(url) ? { format: 'module', source: sources.get(url), shortCircuit: true } : next(url, context);
`;

/** Runs a program. Each file that `sources` names is loaded from there, and not from the disk. */
export async function startPatched(main: string, sources: ReadonlyMap<string, string>): Promise<void> {
  if (main.endsWith('.cjs')) return runCommonJs(main, sources.get(main));
  const data = new Map([...sources].map(([file, source]) => [pathToFileURL(file).href, source]));
  register(`data:text/javascript,${encodeURIComponent(LOAD_HOOKS)}`, { data });
  await import(pathToFileURL(main).href);
}

/** Source from a load hook would get a reduced `require`, with which drizzle-kit cannot load TypeScript. */
function runCommonJs(file: string, source: string | undefined): void {
  const module = new Module(file);
  module.filename = file;
  // Node's types leave out the two methods on which every transpiler's `require` hook rests.
  module.paths = Reflect.get(Module, '_nodeModulePaths')(dirname(file));
  Reflect.get(module, '_compile').call(module, source, file);
}
