// Makes each system call that changes a file fail, one in each run of the workload. `faults` fails a whole operation of
// the engine, and so never gets between a write and its sync, or between LMDB's pages and its header. This does.
// The runs are in system-calls-victim.js, since the interceptor can only be loaded into a new process.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { emptyFolder, inMemoryFolder, startChild } from './harness.js';
import { buildInterceptor, failedCall } from './interceptor.js';

/**
 * With a partial fault, a long write is cut short, and a write with O_DSYNC reaches the page cache before it fails.
 * A witness is a second process that has the database open all along. Without one, that process opens it after the failure.
 */
const VARIANTS = [
  { error: 'ENOSPC', isPartial: true, hasWitness: false },
  { error: 'EIO', isPartial: false, hasWitness: false },
  { error: 'ENOSPC', isPartial: false, hasWitness: true },
  { error: 'EIO', isPartial: true, hasWitness: true },
];

/** With a `stride` above 1, only one call in so many fails. */
export function systemCalls({ seed, stride = 1, variants = VARIANTS, mostProblems = 50 }) {
  return inMemoryFolder(async (folder) => {
    const watched = emptyFolder(join(folder, 'run'));
    const fault = join(folder, 'fault');
    const environment = buildInterceptor(folder);
    const reports = [];
    const problems = [];
    // A run that goes wrong ends its process. Another takes over, so that one bug does not hide the next.
    for (let from = { variant: 0 }; from !== undefined && problems.length < mostProblems; ) {
      // Temporary files are to fail too.
      const env = { ...environment({ watched, fault }), TMPDIR: watched };
      const input = { folder, watched, seed, stride, variants, from };
      const { code, signal, errors, ...ended } = await startChild('system-calls-victim.js', input, { env }).ended;
      const last = ended.reports.at(-1);
      assert.ok(last !== undefined, errors);
      reports.push(...ended.reports);
      // LMDB prints each failed write, so only the end of the output is about the last run.
      const cause = errors.slice(Math.max(0, errors.search(/^\w*Error\b/m)));
      if (code !== 0)
        problems.push(`The run ${JSON.stringify(last)} ended with ${signal ?? code} ${failedCall(fault)}\n${cause}`);
      from = code === 0 ? undefined : { variant: last.variant, nth: last.nth + stride };
    }

    const figures = { failures: 0, reported: 0, absorbed: 0, calls: {} };
    for (const { call, wasReported } of reports.filter((each) => each.call)) {
      const [kind] = call.match(/^write with O_DSYNC|^\w+/);
      figures.failures++;
      figures[wasReported ? 'reported' : 'absorbed']++;
      figures.calls[kind] = (figures.calls[kind] ?? 0) + 1;
    }
    const summary = `${problems.length} runs went wrong, beside these: ${JSON.stringify(figures)}`;
    assert.ok(problems.length === 0, [...problems, summary].join('\n'));
    return figures;
  });
}
