// Runs the workload under the interceptor, and marks in the trace where each step begins and each commit is acknowledged.
import { childInput } from './harness.js';
import { mark } from './interceptor.js';
import { Stepper, workload } from './workload.js';

const { path, synchronous, plan, firstStep } = childInput();
const stepper = new Stepper(path, synchronous);
for (const step of workload(plan).slice(firstStep)) {
  mark({ begins: step.kind, commits: step.commits.length });
  await stepper.take(step, () => mark({ isAcknowledgement: true }));
  mark({ ends: step.kind });
}
