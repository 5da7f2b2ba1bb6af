// Builds `dist/`: tsc checks the types and writes their declarations, and Rolldown writes the JavaScript.
//
// The JavaScript is bundled because Node takes longer to load hundreds of small modules than to do all else at start-up.
// Rolldown keeps top-level constants as `const`, which V8 folds into hot code; esbuild would turn them into `var`.
import { execSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { build } from 'rolldown';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const PUBLISHED = [...Object.values(manifest.exports).flatMap((entry) => entry.default ?? []), manifest.bin.sheaf];

/** What the crash trials reach past the public API for. They get the very classes that ship. */
const TRIED = [
  'dist/core/storage/encoding/checksum.js',
  'dist/core/storage/engines/lmdb.js',
  'dist/core/storage/engines/memory.js',
];

const isPackage = (specifier) => !specifier.startsWith('.') && !isAbsolute(specifier);

/** One character beyond ASCII makes V8 decode a file slowly and keep all of it at two bytes a character. */
const escapeUnicode = {
  name: 'escape-unicode',
  generateBundle(_options, files) {
    const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
    for (const file of Object.values(files)) file.code = file.code.replace(/[\u0080-\uffff]/g, escaped);
  },
};

/** The entry points share chunks, so a program has one copy of each class whichever of them it imports. */
function bundleProduct() {
  const names = [...PUBLISHED, ...TRIED].map((file) => file.match(/dist\/(.*)\.js$/)[1]);
  const isEngine = (file) => file.startsWith(resolve('core') + sep) && !file.startsWith(resolve('core/driver') + sep);
  return build({
    input: Object.fromEntries(names.map((name) => [name, resolve(`${name}.ts`)])),
    platform: 'node',
    external: isPackage,
    plugins: [escapeUnicode],
    output: {
      dir: 'dist',
      chunkFileNames: 'chunks/[name].js',
      codeSplitting: { groups: [{ name: 'engine', test: isEngine }] },
      minifyInternalExports: false,
      // Editors take these from the declarations.
      comments: { jsdoc: false },
    },
  });
}

/**
 * Kysely 0.28 and Drizzle have a second copy for `require`, whose classes TypeScript tells from the first. So their
 * adapters have one too. It requires the same driver as everything else.
 */
async function copyForRequire(output) {
  const folder = dirname(output);
  await build({
    input: resolve(folder.replace('./dist/', ''), 'index.ts'),
    platform: 'node',
    external: (specifier) => isPackage(specifier) || specifier.startsWith('../'),
    makeAbsoluteExternalsRelative: false,
    output: { file: output, format: 'cjs', comments: { jsdoc: false } },
  });
  for (const name of readdirSync(folder).filter((each) => each.endsWith('.d.ts'))) {
    const declarations = readFileSync(join(folder, name), 'utf8').replace(/(['"]\.\/[\w-]+)\.js/g, '$1.cjs');
    writeFileSync(join(folder, name.replace(/ts$/, 'cts')), declarations);
  }
}

/** File for file, with its imports as written, so that the benchmark measures the bundle. */
function compileBenchmark() {
  const files = readdirSync('bench', { recursive: true }).filter((file) => /(?<!\.test|\.fixture|\.d)\.ts$/.test(file));
  return build({
    input: Object.fromEntries(files.map((file) => [file.slice(0, -'.ts'.length), resolve(join('bench', file))])),
    platform: 'node',
    external: (specifier) => !isAbsolute(specifier),
    makeAbsoluteExternalsRelative: false,
    output: { dir: 'dist/bench' },
  });
}

rmSync('dist', { recursive: true, force: true });
try {
  execSync('tsc -p adapters/drizzle/v1', { stdio: 'inherit' });
  execSync('tsc', { stdio: 'inherit' });
} catch {
  process.exit(1);
}
await bundleProduct();
for (const entry of Object.values(manifest.exports)) if (entry.require) await copyForRequire(entry.require.default);
await compileBenchmark();
chmodSync(manifest.bin.sheaf, 0o755);
