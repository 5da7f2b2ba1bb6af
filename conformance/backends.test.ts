import { afterAll, describe, test } from 'vitest';
import { ADAPTER_NAMES } from './adapters.js';
import { BACKEND_NAMES, supplyOf } from './backends.js';
import { CAPABILITIES } from './scenarios/scenario.js';
import { SAMPLE_STRIDE, sampledTests } from './suite.js';

describe.each(BACKEND_NAMES)('%s', (backend) => {
  const { open, close } = supplyOf(backend);
  afterAll(close);

  // `sheaf conformance` also runs the tools on the server, which would take half as long again.
  describe.each(backend === 'remote' ? (['driver'] as const) : ADAPTER_NAMES)('%s', async (through) => {
    const stride = backend === 'memory' || through === 'driver' ? 1 : SAMPLE_STRIDE;
    const tests = await sampledTests({ open, supports: CAPABILITIES, through }, stride);
    for (const { feature, name, run, skipped } of tests) test.skipIf(skipped)(`${feature}: ${name}`, run);
  });
});
