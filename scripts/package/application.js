import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { ROOT } from '../manual/examples.js';

/** A user's project: a folder that starts empty, outside the repository. */
export class Application {
  constructor(folder) {
    this.folder = folder;
    mkdirSync(folder);
    this.write('package.json', '{"private": true}');
  }

  write(name, contents) {
    writeFileSync(join(this.folder, name), contents);
    return name;
  }

  install(args, options) {
    this.run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', ...args], options);
    return this;
  }

  /** Gives the output, and throws if the command fails. `node` is the Node that it and its children run on. */
  run(command, args, { node = process.execPath, env: added } = {}) {
    const env = { ...process.env, ...added, PATH: dirname(node) + delimiter + process.env.PATH };
    const { status, stdout, stderr, error } = spawnSync(command, args, { cwd: this.folder, env, encoding: 'utf8' });
    if (error) throw error;
    assert.equal(status, 0, `${command} ${args.join(' ')} failed:\n${stdout}${stderr}`);
    return stdout;
  }
}

/** One of the repository's own development tools. */
export function tool(name) {
  return join(ROOT, 'node_modules/.bin', name);
}

/** A package at the version that the repository is tested with. */
export function locked(name) {
  const { packages } = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'));
  return `${name}@${packages[`node_modules/${name}`].version}`;
}
