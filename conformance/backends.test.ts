import { afterAll, describe, test } from 'vitest';
import { ADAPTER_NAMES } from './adapters.js';
import { BACKEND_NAMES, supplyOf } from './backends.js';
import { CAPABILITIES } from './scenarios/scenario.js';
import { SAMPLE_STRIDE, sampledTests } from './suite.js';

describe.each(BACKEND_NAMES)('%s', (backend) => {
  const { open, close } = supplyOf(backend);
  afterAll(close);

  describe.each(ADAPTER_NAMES)('%s', async (through) => {
    const stride = backend === 'memory' || through === 'driver' ? 1 : SAMPLE_STRIDE;
    const tests = await sampledTests({ open, supports: CAPABILITIES, collections: true, through }, stride);
    // On the server a tool runs only the cases whose timing the network changes. `sheaf conformance` runs the rest too.
    const isToolOnServer = backend === 'remote' && through !== 'driver';
    const chosen = tests.filter(({ feature }) => !isToolOnServer || feature === 'Connections');
    for (const { feature, name, run, skipped } of chosen) test.skipIf(skipped)(`${feature}: ${name}`, run);
  });
});
