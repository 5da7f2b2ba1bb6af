// A killed process leaves all its writes in the page cache, so killing proves nothing about syncs. This trial records
// the system calls of a real run, stops their replay before each one, and builds folders that a power cut there could
// leave. Each such image must open, be sound, take further commits, and hold the state after some commit:
//
//   at least   the last that was acknowledged, under FULL; the last before a finished checkpoint, under NORMAL
//   at most    the last that had begun
import assert from 'node:assert/strict';
import { mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { crc32 } from 'node:zlib';
import { Database, dump, emptyFolder, inMemoryFolder, seeded, startChild } from './harness.js';
import { buildInterceptor, readTrace } from './interceptor.js';
import { randomLuck, SimulatedDisk, WORST_LUCK } from './simulated-disk.js';
import { statesAfter, workload } from './workload.js';

const NAME = 'cut.sheaf';
const LOG = `${NAME}-log`;
/** Opening is most of the work, so only some images are opened a second time. */
const REOPENED_ONE_IN = 8;
const CHECKPOINTING_STEPS = ['large', 'checkpoint', 'vacuum', 'close'];

async function record(folder, environment, synchronous, plan) {
  const watched = emptyFolder(join(folder, 'run'));
  const trace = join(folder, 'trace');
  const env = environment({ watched, trace });
  const afterKill = workload(plan).findIndex(({ kind }) => kind === 'kill') + 1;
  for (const firstStep of [0, afterKill]) {
    const input = { path: join(watched, NAME), synchronous, plan, firstStep };
    const { code, signal, errors } = await startChild('power-cuts-writer.js', input, { env }).ended;
    assert.equal(signal ?? code, firstStep === 0 ? 'SIGKILL' : 0, errors);
  }
  const events = readTrace(trace);
  checkRecording(events, watched);
  return events;
}

/** The trace must account for every byte of the real files, and the steps must have taken the paths that they are for. */
function checkRecording(events, watched) {
  const disk = new SimulatedDisk();
  const calls = [];
  let step;
  for (const event of events) {
    step = event.note?.begins ?? step;
    calls.push(`${step}: ${event.kind} ${disk.nameOf(event)}`);
    disk.apply(event);
  }
  const real = new Map(readdirSync(watched).map((name) => [name, readFileSync(join(watched, name))]));
  assert.deepEqual(disk.cached(), real, 'the interceptor has missed a call');
  const times = (call) => calls.filter((each) => each === call).length;
  const writers = { small: LOG, ddl: LOG, group: LOG, filling: NAME, large: NAME, checkpoint: NAME, close: NAME };
  for (const [kind, name] of Object.entries({ ...writers, vacuum: `${NAME}-vacuum` }))
    assert.ok(times(`${kind}: write ${name}`) > 0, `no step of the kind ${kind} wrote ${name}`);
  const grouped = events.reduce((sum, { note }) => sum + (note?.begins === 'group' ? note.commits : 0), 0);
  assert.ok(times(`group: write ${LOG}`) < grouped, 'no commits shared a record');
}

/** Each moment between two calls, with the disk as it then is and the range of commits that it may hold. */
function* cutsOf(events, synchronous) {
  const disk = new SimulatedDisk();
  const moment = { step: undefined, least: 0, most: 0, acknowledged: 0 };
  for (const [index, event] of events.entries()) {
    const { note } = event;
    if (note === undefined) {
      yield { ...moment, disk, place: `before call ${index} (${event.kind} ${disk.nameOf(event)})` };
      disk.apply(event);
      continue;
    }
    moment.step = note.begins ?? moment.step;
    moment.most += note.commits ?? 0;
    if (note.isAcknowledgement) moment.acknowledged++;
    if (synchronous === 'full' || CHECKPOINTING_STEPS.includes(note.ends)) moment.least = moment.acknowledged;
  }
  yield { ...moment, disk, place: 'after the last call' };
}

/** The images of one run. Those whose database, log and bounds are as in an earlier image are left out. */
function* imagesOf(events, synchronous, { triesPerCut, share }, random) {
  const seen = new Set();
  for (const cut of cutsOf(events, synchronous)) {
    for (let tries = 0; tries < triesPerCut; tries++) {
      if (random(1000) >= 1000 * share) continue;
      const files = cut.disk.afterCut(tries === 0 ? WORST_LUCK : randomLuck(random));
      const key = [cut.least, ...[NAME, LOG].map((name) => files.has(name) && crc32(files.get(name)))].join();
      if (!seen.has(key)) yield { cut, files };
      seen.add(key);
    }
  }
}

function writeImage(folder, files) {
  emptyFolder(folder);
  for (const [name, bytes] of files) writeFileSync(join(folder, name), bytes);
}

/** Gives how many commits the image holds. */
function checkImage(path, states, { least, most }, reopens) {
  let held;
  closing(new Database(path), (db) => {
    held = states.indexOf(dump(db));
    assert.ok(held >= 0, 'it holds no prefix of the commits');
    assert.ok(held >= least, `commit ${least} was lost: it holds ${held}`);
    assert.ok(held <= most, `it holds commit ${held}, which had not begun`);
    assert.equal(db.pragma('integrity_check', { simple: true }), 'ok');
    // The first commit after a recovery is a checkpoint, and the second goes to the log.
    db.exec('CREATE TABLE later (n); INSERT INTO later VALUES (7)');
    assert.deepEqual(db.prepare('SELECT n FROM later').pluck().all(), [7]);
  });
  if (!reopens) return held;
  closing(new Database(path), (db) => {
    assert.deepEqual(db.prepare('SELECT n FROM later').pluck().all(), [7]);
    db.exec('BEGIN; DROP TABLE later');
    assert.ok(dump(db) === states[held], 'the commits that followed have changed what it held');
  });
  return held;
}

function closing(db, work) {
  try {
    work(db);
  } finally {
    db.close();
  }
}

/** Gives the result of `work`, and the codes of the warnings that it would have printed. */
function withWarnings(work) {
  const { emitWarning } = process;
  const warnings = [];
  process.emitWarning = (_message, { code }) => warnings.push(code);
  try {
    return { result: work(), warnings };
  } finally {
    process.emitWarning = emitWarning;
  }
}

function tryImage(folder, { cut, files }, states, synchronous, figures) {
  writeImage(folder, files);
  const reopens = figures.images % REOPENED_ONE_IN === 0;
  const { result: held, warnings } = withWarnings(() => checkImage(join(folder, NAME), states, cut, reopens));
  assert.deepEqual(warnings, synchronous === 'normal' && warnings.length > 0 ? ['SHEAF_LOG_GAP'] : []);
  figures.images++;
  figures.lostAcknowledged += Number(held < cut.acknowledged);
  figures.gaps += warnings.length;
  figures.during[cut.step] = (figures.during[cut.step] ?? 0) + 1;
}

/** Runs workloads until it has opened so many images. With a `share` below 1, it takes a sample of each run's images. */
export function powerCuts({ images, synchronous, seed, repeats = 6, triesPerCut = 12, share = 1 }) {
  return inMemoryFolder(async (folder) => {
    const environment = buildInterceptor(folder);
    const figures = { images: 0, runs: 0, calls: 0, lostAcknowledged: 0, gaps: 0, during: {} };
    while (figures.images < images) {
      const plan = { seed: seed * 1000 + figures.runs++, repeats, hasKill: true };
      const events = await record(folder, environment, synchronous, plan);
      const states = statesAfter(workload(plan).flatMap(({ commits }) => commits));
      figures.calls += events.filter(({ kind }) => kind !== 'mark').length;
      for (const image of imagesOf(events, synchronous, { triesPerCut, share }, seeded(plan.seed))) {
        try {
          tryImage(join(folder, 'image'), image, states, synchronous, figures);
        } catch (cause) {
          const kept = mkdtempSync(join(tmpdir(), 'sheaf-power-cut-'));
          writeImage(kept, image.files);
          const where = `${image.cut.place} of run ${plan.seed}, in a step of the kind ${image.cut.step}`;
          throw new Error(`A cut ${where} left the image in ${kept}: ${cause.message}`, { cause });
        }
        // lmdb frees some memory only when the event loop turns.
        await setImmediate();
      }
    }
    return figures;
  });
}
