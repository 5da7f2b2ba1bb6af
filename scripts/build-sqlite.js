// Builds better-sqlite3 if it is not built yet, which takes minutes where no binary can be downloaded.
//
// package.json denies it its own install script, and runs this after `npm install` instead. That spares those who install
// Sheaf from a git URL: npm then installs the development dependencies too, and sets this variable while it does.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

const FOLDER = 'node_modules/better-sqlite3';
const isGitDependency = process.env._PACOTE_NO_PREPARE_ !== undefined;

if (!isGitDependency && existsSync(FOLDER) && !existsSync(`${FOLDER}/build/Release/better_sqlite3.node`))
  execSync('npm run install', { cwd: FOLDER, stdio: 'inherit' });
