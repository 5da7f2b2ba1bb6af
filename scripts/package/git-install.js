import { pathToFileURL } from 'node:url';
import { ROOT } from '../manual/examples.js';

/** With these, a build of better-sqlite3 fails at once: it takes no ready binary, and its compiler is `false`. */
const env = { npm_config_build_from_source: 'better-sqlite3', CC: 'false', CXX: 'false' };

/** Installs the latest commit by its URL. To build it, npm installs the development dependencies. */
export function installFromGit(application) {
  const commit = application.run('git', ['-C', ROOT, 'rev-parse', 'HEAD']).trim();
  return application.install([`git+${pathToFileURL(ROOT)}#${commit}`], { env });
}

/** Runs `npm start` in a fresh clone of the latest commit. */
export function startInClone(application) {
  application.run('git', ['clone', '--quiet', ROOT, 'clone']);
  application.run('sh', ['-ec', 'cd clone; npm start'], { env });
}
