import assert from 'node:assert/strict';
import { join } from 'node:path';
import { ROOT } from '../manual/examples.js';
import { tool } from './application.js';

const SHIPPED =
  /^(?:dist\/(?!bench\/).*\.(?:c?js|d\.c?ts)|bundlers\/[\w-]+\.cjs|docs\/[\w-]+\.(?:md|svg)|conformance\/cases\/.*\.sql|README\.md|LICENSE|package\.json)$/;

/** Builds and packs the repository into the application's folder, and gives the tarball's path. */
export function pack(application) {
  const [{ filename, files }] = JSON.parse(application.run('npm', ['pack', '--json', '--silent', ROOT]));
  const strays = files.map(({ path }) => path).filter((path) => !SHIPPED.test(path) || /\.(test|fixture)\./.test(path));
  assert.deepEqual(strays, []);
  return join(application.folder, filename);
}

export function lint(application, tarball) {
  application.run(tool('publint'), ['run', '--strict', tarball]);
  application.run(tool('attw'), [tarball, '--no-definitely-typed']);
}
