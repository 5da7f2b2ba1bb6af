// Runs the workload again and again under the interceptor, each time with a later call failing. After the failure, the
// database must hold exactly the commits that reported success, whoever looks, and the workload must be able to go on.
import assert from 'node:assert/strict';
import { copyFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { childInput, Database, emptyFolder, report, SheafError, soundDump } from './harness.js';
import { failCall, failedCall } from './interceptor.js';
import { Peer } from './peer.js';
import { Stepper, stateAfter, workload } from './workload.js';

const { folder, watched, seed, stride, variants, from } = childInput();
const path = join(watched, 'failing.sheaf');
const STEPS = workload({ seed, repeats: 1, hasKill: false });
const STEPS_AFTER_FAILURE = 3;
const peer = new Peer();

const knownStates = new Map();
function expectedAfter(commits) {
  const key = commits.join();
  if (!knownStates.has(key)) knownStates.set(key, stateAfter(commits));
  return knownStates.get(key);
}

function dumpOfFile(file) {
  const db = new Database(file);
  const state = soundDump(db);
  db.close();
  return state;
}

/** What the next to open the database would find if every process were killed now. */
function dumpAfterCrash() {
  const copy = join(emptyFolder(join(folder, 'crashed')), 'copy.sheaf');
  for (const suffix of ['', '-log']) if (existsSync(path + suffix)) copyFileSync(path + suffix, copy + suffix);
  return dumpOfFile(copy);
}

async function dumpInPeer(isOpen) {
  if (!isOpen) await peer.ask('open', path);
  const state = await peer.ask('soundDump');
  if (!isOpen) await peer.ask('close');
  return state;
}

function checkError(error, { kind }, fault) {
  assert.ok(error instanceof SheafError, error);
  const codes = ['SQLITE_IOERR', ...(fault.error === 'ENOSPC' ? ['SQLITE_FULL'] : [])];
  if (kind === 'open' || kind === 'vacuum') codes.push('SQLITE_CANTOPEN');
  assert.ok(codes.includes(error.code), error);
}

/** Gives nothing if the workload has fewer than `nth` calls. */
async function runWithFailure(variant, nth) {
  const { hasWitness, ...fault } = variants[variant];
  emptyFolder(watched);
  const stepper = new Stepper(path, 'full');
  // VACUUM refuses to run while another process has the database open.
  const steps = STEPS.filter(({ kind }) => !hasWitness || kind !== 'vacuum');
  const committed = [];
  const take = (step) => stepper.take(step, (sql) => committed.push(sql));
  const check = (state, who) =>
    assert.ok(state === expectedAfter(committed), `${who} does not have the commits that succeeded, and no others`);
  if (hasWitness) await peer.ask('open', path);

  failCall(nth, fault);
  let step;
  let error;
  while (steps.length > 0 && failedCall() === '') {
    step = steps.shift();
    error = await take(step).then(
      () => undefined,
      (thrown) => thrown,
    );
    if (error !== undefined) assert.ok(failedCall() !== '', error);
  }
  const call = failedCall();
  failCall(0);

  if (call !== '') {
    report({ variant, nth, ...fault, hasWitness, failed: call, step: step.kind, reported: error?.message });
    if (error !== undefined) checkError(error, step, fault);
    check(dumpAfterCrash(), 'a copy of the files');
    check(await dumpInPeer(hasWitness), 'the second process');
    if (stepper.db?.open) check(soundDump(stepper.db), 'the connection');
    if (error !== undefined) await take({ ...step, commits: step.commits.filter((sql) => !committed.includes(sql)) });
    for (const next of steps.slice(0, STEPS_AFTER_FAILURE)) await take(next);
    check(dumpAfterCrash(), 'after further steps, a copy of the files');
    check(await dumpInPeer(hasWitness), 'after further steps, the second process');
  }
  stepper.db.close();
  if (hasWitness) await peer.ask('close');
  check(dumpOfFile(path), 'the reopened database');
  return call === '' ? undefined : { call, wasReported: error !== undefined };
}

try {
  for (let variant = from.variant; variant < variants.length; variant++) {
    const first = (variant === from.variant && from.nth) || 1 + Math.floor((variant * stride) / variants.length);
    for (let nth = first; ; nth += stride) {
      report({ variant, nth });
      const outcome = await runWithFailure(variant, nth);
      if (outcome === undefined) break;
      report(outcome);
    }
  }
} finally {
  await peer.kill();
}
