// Makes a fresh clone ready to run: installs the dependencies if they are missing, and builds `dist/`.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

if (!existsSync('node_modules')) execSync('npm ci', { stdio: 'inherit' });
execSync('npm run --silent build', { stdio: 'inherit' });
