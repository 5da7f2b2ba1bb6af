// The JavaScript is bundled because Node takes longer to load hundreds of small modules than to do all else at start-up.
// Rolldown keeps top-level constants as `const`, which V8 folds into hot code; esbuild would turn them into `var`.
import { readdirSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { build } from 'rolldown';
import { BUILT_TWICE, COMMAND, isForPeer, WHOLE_MODULE, WRAPPED } from './entry-points.js';

const isPackage = (specifier) => !specifier.startsWith('.') && !isAbsolute(specifier);
const inRepository = (file) => relative('.', file).replaceAll('\\', '/');
const inputOf = (names) => Object.fromEntries(names.map((name) => [name, resolve(`${name}.ts`)]));

/** Editors take the JSDoc comments from the declarations. */
const OUTPUT = { dir: 'dist', minifyInternalExports: false, comments: { jsdoc: false } };

function rewriting(name, rewrite) {
  return {
    name,
    generateBundle(_options, files) {
      for (const file of Object.values(files)) file.code = rewrite(file);
    },
  };
}

/** One character beyond ASCII makes V8 decode a file slowly and keep all of it at two bytes a character. */
const escapeUnicode = rewriting('escape-unicode', ({ code }) =>
  code.replace(/[\u0080-\uffff]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`),
);

/** An application that esbuild bundles as an ES module has no `require` to load Node's own modules with. */
const builtInsWithoutRequire = rewriting('built-ins-without-require', ({ code }) =>
  code.replace(/\brequire\((?="node:)/g, 'process.getBuiltinModule('),
);

/** Each of these takes Node up to two milliseconds to load, and many programs never reach the code that uses it. */
const LAZY_BUILT_INS = ['crypto', 'os', 'vm', 'worker_threads', 'zlib'];

/** Moves the loading of those modules from the top of the file to wherever they are used. */
const loadBuiltInsOnUse = rewriting('load-built-ins-on-use', ({ code }) =>
  LAZY_BUILT_INS.reduce((text, name) => {
    const load = `node_${name} = process.getBuiltinModule("node:${name}")`;
    if (!text.includes(`let ${load};`)) return text;
    const onUse = `(${load.replace(' = ', ' ??= ')}).`;
    return text.replace(`let ${load};`, `let node_${name};`).replaceAll(`node_${name}.`, onUse);
  }, code),
);

const exportWholeModule = rewriting('export-whole-module', ({ code, exports }) =>
  exports.includes(WHOLE_MODULE) ? `${code}\nmodule.exports = exports["${WHOLE_MODULE}"];\n` : code,
);

/** The entry points share chunks, so a program has one copy of each class whichever of them it loads. */
export async function bundleCommonJs() {
  const isEngine = (file) => /^core\/(?!driver\/)/.test(inRepository(file));
  const { output } = await build({
    input: inputOf([...WRAPPED, ...BUILT_TWICE]),
    platform: 'node',
    external: isPackage,
    transform: { inject: { Uint8Array: [resolve('core/values/realm.ts'), 'NodeUint8Array'] } },
    plugins: [escapeUnicode, builtInsWithoutRequire, loadBuiltInsOnUse, exportWholeModule],
    output: {
      ...OUTPUT,
      format: 'cjs',
      exports: 'named',
      strict: true,
      entryFileNames: '[name].cjs',
      chunkFileNames: 'chunks/[name].cjs',
      codeSplitting: { groups: [{ name: 'engine', test: isEngine }] },
    },
  });
  return output;
}

/** Leaves out what is built as CommonJS, and imports its wrappers. */
const importWrappers = {
  name: 'import-wrappers',
  resolveId(specifier, importer) {
    if (importer === undefined || isPackage(specifier)) return null;
    const file = resolve(dirname(importer), specifier);
    const name = inRepository(file).replace(/\.js$/, '');
    if (WRAPPED.includes(name)) return { id: file, external: 'relative' };
    if (isForPeer(name) || name.startsWith('cli/')) return null;
    throw new Error(`${inRepository(importer)} would get a second copy of ${name}: list it in entry-points.js`);
  },
};

/** The command, and the query builders' adapters for `import`. */
export function bundleModules() {
  return build({
    input: inputOf([...BUILT_TWICE, COMMAND]),
    platform: 'node',
    external: isPackage,
    plugins: [importWrappers, escapeUnicode],
    output: { ...OUTPUT, chunkFileNames: 'chunks/[name].js' },
  });
}

/** File for file, with its imports as written, so that the benchmark measures the bundle. */
export function compileBenchmark() {
  const files = readdirSync('bench', { recursive: true }).filter((file) => /(?<!\.test|\.fixture|\.d)\.ts$/.test(file));
  return build({
    input: Object.fromEntries(files.map((file) => [file.slice(0, -'.ts'.length), resolve(join('bench', file))])),
    platform: 'node',
    external: (specifier) => !isAbsolute(specifier),
    makeAbsoluteExternalsRelative: false,
    output: { dir: 'dist/bench' },
  });
}
