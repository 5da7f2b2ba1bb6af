import { ADAPTER_NAMES, type AdapterName } from './adapters.js';
import { BACKEND_NAMES, type BackendName, supplyOf } from './backends.js';
import { formatReport, type Outcome } from './report.js';
import { CAPABILITIES } from './scenarios/scenario.js';
import { type ConformanceTest, SAMPLE_STRIDE, sampledTests } from './suite.js';

export interface RunOptions {
  /** Annotated SQL files, sqllogictest files, or folders of them. With none, the shipped suite runs. */
  readonly files?: readonly string[];
  /** All of each by default. */
  readonly backends?: readonly BackendName[];
  readonly adapters?: readonly AdapterName[];
  /** Takes the report. The default is standard output. */
  readonly write?: (text: string) => void;
}

/**
 * Runs the suite on Sheaf's own back ends and adapters, and reports a matrix of feature by target and each failure.
 * Resolves to whether some tests ran and all of those passed. It rejects if a file cannot be read.
 *
 * @example
 * process.exitCode = (await runConformance({ files: ['orders.sql'] })) ? 0 : 1;
 */
export async function runConformance({
  files = [],
  backends = BACKEND_NAMES,
  adapters = ADAPTER_NAMES,
  write = (text) => process.stdout.write(text),
}: RunOptions = {}): Promise<boolean> {
  const outcomes: Outcome[] = [];
  for (const backend of backends) {
    const supply = supplyOf(backend);
    try {
      for (const adapter of adapters) {
        const options = { open: supply.open, supports: CAPABILITIES, collections: true, through: adapter };
        const isRepeat = backend !== backends[0] && adapter !== 'driver';
        const tests = await (files.length > 0
          ? sampledTests({ ...options, files }, 1)
          : sampledTests(options, isRepeat ? SAMPLE_STRIDE : 1));
        for (const test of tests) outcomes.push({ backend, adapter, test, errors: await errorsOf(test) });
      }
    } finally {
      await supply.close();
    }
  }
  write(formatReport(outcomes));
  return outcomes.some(({ test }) => !test.skipped) && outcomes.every(({ errors }) => errors.length === 0);
}

async function errorsOf({ skipped, run }: ConformanceTest): Promise<unknown[]> {
  if (skipped) return [];
  // A test that waits for ever empties the event loop, which would end the process with no report.
  let onStall = (): void => {};
  const stalled = new Promise<never>((_, reject) => {
    onStall = () => setImmediate(reject, new Error('the test waits for something that cannot happen'));
  });
  process.once('beforeExit', onStall);
  try {
    await Promise.race([run(), stalled]);
    return [];
  } catch (error) {
    return error instanceof AggregateError ? error.errors : [error];
  } finally {
    process.off('beforeExit', onStall);
  }
}
