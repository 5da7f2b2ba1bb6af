// Makes a fresh clone ready to run: builds `dist/`, or installs the dependencies if they are missing, which builds it too.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

execSync(existsSync('node_modules') ? 'npm run --silent build' : 'npm ci', { stdio: 'inherit' });
