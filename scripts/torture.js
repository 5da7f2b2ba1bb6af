// The long forms of the trials in torture/. Usage: npm run torture [-- --seed N] [trial ...]
import { inspect, parseArgs } from 'node:util';
import { bank } from './torture/bank.js';
import { damage } from './torture/damage.js';
import { faults } from './torture/faults.js';
import { fuzz } from './torture/fuzz.js';
import { kills } from './torture/kills.js';
import { large } from './torture/large.js';
import { limits } from './torture/limits.js';
import { model } from './torture/model.js';
import { plantedBugs } from './torture/planted-bugs.js';
import { powerCuts } from './torture/power-cuts.js';
import { systemCalls } from './torture/system-calls.js';

const { values, positionals } = parseArgs({
  options: { seed: { type: 'string', default: '1' } },
  allowPositionals: true,
});
const seed = Number(values.seed);

const TRIALS = {
  kills: () => kills({ count: 1000, seed }),
  'power-cuts': async () => ({
    full: await powerCuts({ images: 10_000, synchronous: 'full', seed }),
    normal: await powerCuts({ images: 10_000, synchronous: 'normal', seed }),
  }),
  'system-calls': () => systemCalls({ seed }),
  model: () => model({ runs: 4, steps: 1500, seed }),
  'planted-bugs': () => plantedBugs(),
  bank: () => bank({ transfers: 500, seed }),
  faults: () => faults({ rows: 1000, engines: ['memory', 'file'] }),
  fuzz: () => fuzz({ sql: 30_000, json: 30_000, blocks: 2000, seed }),
  damage: () => damage({ headers: Infinity, structure: 1000, anywhere: 300, seed }),
  large: () => large({ rows: 5_000_000, heapMegabytes: 256, maxMegabytes: 1000 }),
  limits: () => limits({ fractions: [0.1, 1] }),
};

const unknown = positionals.find((name) => !Object.hasOwn(TRIALS, name));
if (unknown !== undefined) {
  console.error(`There is no trial ${unknown}. There are: ${Object.keys(TRIALS).join(', ')}.`);
  process.exit(2);
}

for (const name of positionals.length > 0 ? positionals : Object.keys(TRIALS)) {
  const start = performance.now();
  const figures = await TRIALS[name]();
  console.log(
    `${name} passed in ${Math.round((performance.now() - start) / 1000)} s:`,
    inspect(figures, { depth: null }),
  );
}
