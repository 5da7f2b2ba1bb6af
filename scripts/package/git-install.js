import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT } from '../manual/examples.js';

/**
 * Installs the latest commit by its URL. To build it, npm installs the development dependencies, and better-sqlite3
 * would compile for minutes. So its installer is offered the repository's binary as a local prebuild.
 */
export function installFromGit(application) {
  const sqlite = join(ROOT, 'node_modules/better-sqlite3');
  const { version } = JSON.parse(readFileSync(join(sqlite, 'package.json'), 'utf8'));
  const prebuild = `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}.tar.gz`;
  application.run('tar', ['-czf', prebuild, '-C', sqlite, 'build/Release/better_sqlite3.node']);
  const commit = application.run('git', ['-C', ROOT, 'rev-parse', 'HEAD']).trim();
  const env = { npm_config_better_sqlite3_local_prebuilds: application.folder };
  return application.install([`git+${pathToFileURL(ROOT)}#${commit}`], { env });
}
