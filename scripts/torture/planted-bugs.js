// A trial that passes says little unless it would fail on a bug. So this plants bugs, one at a time, and expects the trial
// to fail for the right reason. The product has no switch for that: the bundle and the trials are copied to a temporary
// folder, and one piece of the copy's text is replaced. If the code changes so that the text is gone, this fails too.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inFolder } from './harness.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const BUNDLE = 'dist/chunks/engine.cjs';

const powerCuts = (synchronous) => [
  'power-cuts.js',
  'powerCuts',
  { images: 1000, synchronous, repeats: 2, share: 0.3 },
];
const systemCalls = ['system-calls.js', 'systemCalls', { mostProblems: 1 }];
const model = ['model.js', 'model', { runs: 1, steps: 2000 }];

const BUGS = {
  'a commit is acknowledged before its record is synced': {
    text: 'if (durability === "full") file.sync();',
    replacement: '',
    trial: powerCuts('full'),
    symptom: /A cut .* commit \d+ was lost/,
  },
  'the log is used again before the checkpoint is synced': {
    text: 'ACCESS_FLAGS[access]',
    replacement: 'ACCESS_FLAGS[access] | NO_SYNC',
    trial: powerCuts('normal'),
    symptom: /A cut .* (belongs to|malformed)/,
  },
  "a new log's name is not synced": {
    text: /(?<=fsyncSync\)\(descriptor\);\s+)syncName\(path\);/,
    replacement: '',
    trial: powerCuts('full'),
    symptom: /A cut .* is missing, and may hold its latest commits/,
  },
  "VACUUM's copy is renamed before it is synced": {
    text: /\(0, node_fs\.fsyncSync\)\(this\.#descriptor\);(?=\s+\(0, node_fs\.renameSync)/,
    replacement: '',
    trial: powerCuts('full'),
    symptom: /A cut .* of the kind (vacuum|small)/,
  },
  'a failed append is not retracted': {
    text: 'file.retract(before);',
    replacement: '',
    trial: systemCalls,
    symptom: /a copy of the files does not have the commits that succeeded/,
  },
  'a commit that could not be written stays in memory': {
    text: 'this.#accepted = this.#published;',
    replacement: '',
    trial: systemCalls,
    symptom: /The run .*"step":"(ddl|small)".* ended with 1/,
  },
  'a rollback forgets to undo its changes': {
    text: 'this.#needsRedo ||= this.transaction.isTouched;',
    replacement: '',
    trial: model,
    symptom: /Sheaf and SQLite differ/,
  },
  "a reader does not notice another process's commit": {
    text: 'return () => this.#readTail() === tail;',
    replacement: 'return () => this.#readTail().checkpoint === tail.checkpoint;',
    trial: model,
    symptom: /Sheaf and SQLite differ/,
  },
};

function plant(folder, name, { text, replacement }) {
  for (const part of ['dist/chunks', 'dist/core', 'scripts/torture', 'package.json'])
    cpSync(join(ROOT, part), join(folder, part), { recursive: true, filter: (file) => !file.endsWith('.ts') });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  const pieces = readFileSync(join(folder, BUNDLE), 'utf8').split(text);
  assert.equal(pieces.length - 1, 1, `To plant "${name}", ${BUNDLE} must have this text once: ${text}`);
  writeFileSync(join(folder, BUNDLE), pieces.join(replacement));
}

function catchBug(name) {
  return inFolder((folder) => {
    const { trial, symptom } = BUGS[name];
    const [file, run, options] = trial;
    plant(folder, name, BUGS[name]);
    // What the trial keeps as evidence goes with the copy.
    const env = { ...process.env, TMPDIR: join(folder, 'temporary') };
    mkdirSync(env.TMPDIR);
    const program = `import('./scripts/torture/${file}').then(({ ${run} }) => ${run}(${JSON.stringify({ seed: 1, ...options })}))`;
    const { status, stderr } = spawnSync(process.execPath, ['-e', program], { cwd: folder, env, encoding: 'utf8' });
    assert.notEqual(status, 0, `${file} passed, although ${name}`);
    assert.match(stderr, symptom);
    return stderr
      .match(symptom)[0]
      .replace(/ left the image in \S+/, '')
      .slice(0, 200);
  });
}

/** Gives what the trial said of each bug. */
export async function plantedBugs(names = Object.keys(BUGS)) {
  const symptoms = {};
  for (const name of names) symptoms[name] = await catchBug(name);
  return symptoms;
}
