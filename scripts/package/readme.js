// Follows the README in an application that has installed the package.
import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { examplesIn, isProgram } from '../manual/examples.js';
import { programOf } from '../manual/program.js';
import { tool } from './application.js';

const EXTENSIONS = { esm: 'mjs', cjs: 'cjs' };

function exampleOf(entry) {
  const example = examplesIn('README.md').find((each) => isProgram(each) && each.code.includes(`from '${entry}'`));
  assert.ok(example, `the README has no example of ${entry}`);
  return example;
}

function writeExample(application, entry, format) {
  const { code } = transformSync(programOf([exampleOf(entry)], { format }), { loader: 'ts' });
  return application.write(`example.${EXTENSIONS[format]}`, code);
}

function runAfresh(application, file, node) {
  rmSync(join(application.folder, 'app.sheaf'), { force: true });
  application.run('node', [file], { node });
}

/** Runs the example of an entry point from ESM and from CommonJS. */
export function runExample(application, entry, node) {
  for (const format of Object.keys(EXTENSIONS)) runAfresh(application, writeExample(application, entry, format), node);
}

/** The first release told its users to leave these out of a bundle. */
const EXTERNAL = ['lmdb', 'fs-native-extensions', 'moo', 'sorted-btree'];

/** Bundles the example in both formats, without Sheaf's dependencies, and runs the bundles. */
export function runBundled(application, entry, node, otherFlags = []) {
  const flags = ['--bundle', '--platform=node', ...EXTERNAL.map((name) => `--external:${name}`)];
  const { code } = transformSync(programOf([exampleOf(entry)], { awaitsAtTopLevel: false }), { loader: 'ts' });
  const source = application.write('unbundled.mjs', code);
  for (const [format, extension] of Object.entries(EXTENSIONS)) {
    const bundle = `out/bundle.${extension}`;
    application.run(tool('esbuild'), [source, ...flags, ...otherFlags, `--format=${format}`, `--outfile=${bundle}`]);
    runAfresh(application, bundle, node);
  }
}

export function runCommands(application, node) {
  rmSync(join(application.folder, 'app.sheaf'), { force: true });
  application.write('people.csv', 'name,born\nAda,1815\nLin,1990\nBo,2001\n');
  const { code } = examplesIn('README.md').find((each) => each.code.startsWith('npx sheaf'));
  // If the package's own command is missing, npx must not fetch another of that name.
  const output = application.run('sh', ['-ec', code.replaceAll('npx', 'npx --no --')], { node });
  assert.match(output, /count\(\*\)\D*3\b/);
}

/** Compiles the example as ESM and as CommonJS, beside an import of each of `others`. */
export function checkTypes(application, entry, others = []) {
  const imports = others.map((other, index) => `export * as entry${index} from '${other}';\n`).join('');
  const source = imports + programOf([exampleOf(entry)], { awaitsAtTopLevel: false });
  const files = ['types.mts', 'types.cts'].map((name) => application.write(name, source));
  const flags = '--noEmit --strict --module nodenext --target es2022 --types node'.split(' ');
  // Drizzle's own declarations refer to databases that are not installed.
  if (entry === 'sheafdb/drizzle') flags.push('--skipLibCheck');
  application.run(tool('tsc'), [...flags, ...files]);
}
