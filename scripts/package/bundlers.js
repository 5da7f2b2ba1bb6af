// Bundles an application with each tool's default settings, and runs the result from a folder of its own.
import assert from 'node:assert/strict';
import { cpSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { examplesIn } from '../manual/examples.js';
import { Application, locked, tool } from './application.js';
import { sourceOf } from './programs.js';

export const BUNDLERS = ['webpack@5', 'vite@8'];
export const NEXT = 'next@16';

/** A folder that has only a copy of the output, and no `node_modules` above it. */
function deploy(application, output, name) {
  const deployed = new Application(`${application.folder}-${name}`);
  cpSync(join(application.folder, output), deployed.folder, { recursive: true, verbatimSymlinks: true });
  return deployed;
}

function visitTwice(application, bundle) {
  rmSync(join(application.folder, 'visits.sheaf'), { force: true });
  for (const count of [1, 2]) assert.equal(application.run('node', [bundle]), `${count} visits\n`);
}

export function checkBundlers(application, tarball) {
  application.install(['--ignore-scripts', tarball, locked('kysely'), ...BUNDLERS]);
  application.write('visit.mjs', sourceOf('visit.js'));
  const main = application.write('main.mjs', "import { visit } from './visit.mjs'; visit().then(console.log);");

  application.run('node', [application.write('webpack.mjs', sourceOf('webpack.js'))]);
  visitTwice(deploy(application, 'webpack/script', 'script'), 'main.js');
  visitTwice(deploy(application, 'webpack/module', 'module'), 'main.mjs');

  for (const [format, bundle] of Object.entries({ cjs: 'esbuild/main.cjs', esm: 'esbuild/main.mjs' })) {
    application.run(tool('esbuild'), [
      main,
      '--bundle',
      '--platform=node',
      `--format=${format}`,
      `--outfile=${bundle}`,
    ]);
    visitTwice(application, bundle);
  }
  const alone = deploy(application, 'esbuild', 'esbuild');
  assert.throws(() => alone.run('node', ['main.cjs']), /was left out when the program was bundled/);
  const { code } = examplesIn('docs/compatibility.md').find((each) => each.code.includes('sheaf-addons'));
  application.run('sh', ['-ec', code.replaceAll('out/', `${alone.folder}/`)]);
  visitTwice(alone, 'main.mjs');

  for (const noExternal of [[], true]) {
    application.write('vite.config.mjs', `export default ${JSON.stringify({ ssr: { noExternal } })};`);
    application.run('node_modules/.bin/vite', ['build', '--ssr', main, '--outDir', 'vite']);
    visitTwice(application, 'vite/main.mjs');
  }
}

const NEXT_FILES = {
  'next.config.js': "module.exports = { output: 'standalone' };",
  'app/layout.js': 'export default ({ children }) => <html><body>{children}</body></html>;',
  'app/page.js': `import { visit } from '../visit.js';
    export const dynamic = 'force-dynamic';
    export default async () => <p>{await visit()}</p>;`,
  'app/handler/route.js': `import { visit } from '../../visit.js';
    export const GET = async () => new Response(await visit());`,
  'pages/api/visit.js': `import { visit } from '../../visit.js';
    export default async (request, response) => { response.end(await visit()); };`,
};

const NEXT_PACKAGES = [locked('kysely'), NEXT, 'react@19', 'react-dom@19'];

export function installNext(application, tarball) {
  return application.install(['--ignore-scripts', tarball, ...NEXT_PACKAGES]);
}

/** pnpm keeps Sheaf's dependencies out of the application's reach. */
export function installNextByPnpm(application, tarball, workshop) {
  const pnpm = join(workshop.install(['--ignore-scripts', 'pnpm@10']).folder, 'node_modules/.bin/pnpm');
  const flags = ['--ignore-scripts', `--store-dir=${workshop.folder}/store`, '--config.update-notifier=false'];
  application.run(pnpm, ['add', ...flags, tarball, ...NEXT_PACKAGES]);
  return application;
}

export function checkNext(application, bundlers) {
  for (const folder of ['app/handler', 'pages/api']) mkdirSync(join(application.folder, folder), { recursive: true });
  for (const [name, code] of Object.entries(NEXT_FILES)) application.write(name, code);
  application.write('visit.js', sourceOf('visit.js'));
  const env = { NEXT_TELEMETRY_DISABLED: '1' };
  for (const bundler of bundlers) {
    application.run('node_modules/.bin/next', ['build', `--${bundler}`], { env });
    const deployed = deploy(application, '.next/standalone', bundler);
    deployed.run('node', [deployed.write('visitor.mjs', sourceOf('next-visitor.js'))], { env });
  }
}
