import { compileAndRun, sourceOf } from './programs.js';

export function checkObjection(application) {
  application.run('node', [application.write('objection.mjs', sourceOf('objection.js'))]);
}

export function checkKyselyTypes(application) {
  const sheaf = (...args) => application.run('node_modules/.bin/sheaf', args);
  sheaf('app.sheaf', 'CREATE TABLE events (id INTEGER PRIMARY KEY, at TIMESTAMP NOT NULL)');
  sheaf('types', 'app.sheaf', 'tables.ts');
  compileAndRun(application, [application.write('typed.ts', sourceOf('kysely-types.ts'))]);
}
