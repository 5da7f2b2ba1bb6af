// Bundles main.mjs for Node, as a script and as an ES module, and fails at any warning.
import assert from 'node:assert/strict';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import webpack from 'webpack';

const common = { target: 'node', entry: './main.mjs' };
const stats = await promisify(webpack)([
  { ...common, mode: 'production', output: { path: resolve('webpack/script') } },
  {
    ...common,
    mode: 'development',
    experiments: { outputModule: true },
    output: { path: resolve('webpack/module'), module: true },
  },
]);
const { errors, warnings } = stats.toJson('errors-warnings');
// Kysely's migrations import files by a computed name, which webpack warns of.
assert.deepEqual([...errors, ...warnings.filter(({ moduleName }) => !moduleName?.includes('/kysely/dist/'))], []);
