// Makes a fresh clone ready to run: installs the dependencies if they are missing, and builds `dist/`. With `--with-sqlite`
// it also builds better-sqlite3, which the tests and the benchmark compare with.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

const run = (command) => execSync(command, { stdio: 'inherit' });

if (!existsSync('node_modules')) run('npm ci --ignore-scripts');
if (process.argv.includes('--with-sqlite')) run('node scripts/build-sqlite.js');
run('npm run --silent build');
