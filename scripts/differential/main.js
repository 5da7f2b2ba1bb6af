// Compares Sheaf with SQLite on generated schemas, data and statements, and prints a short script for each difference.
//
//   npm run differential -- --seed 1 --count 1000
import { parseArgs } from 'node:util';
import { compare, generateRound } from './round.js';
import { shrink } from './shrink.js';

const { values } = parseArgs({
  options: { seed: { type: 'string', default: '1' }, count: { type: 'string', default: '500' } },
});
const first = Number(values.seed);
const count = Number(values.count);
if (!Number.isSafeInteger(first) || !Number.isSafeInteger(count) || count < 1) {
  console.error('--seed takes an integer, and --count a positive integer');
  process.exit(2);
}

const total = { compared: 0, skipped: 0, differences: 0 };
for (let seed = first; seed < first + count; seed++) {
  const statements = generateRound(seed);
  const { compared, skipped, difference } = compare(statements);
  total.compared += compared;
  total.skipped += skipped;
  if (!difference) continue;
  total.differences++;
  const script = shrink(statements.slice(0, difference.position + 1));
  const { subject, expected, actual } = compare(script).difference;
  console.log(`-- seed ${seed}\n${script.map(({ sql }) => `${sql};`).join('\n')}`);
  console.log(`/* SQLite: ${expected}\n${subject}: ${actual} */\n`);
}
console.log(`${total.compared} statements agree, ${total.skipped} depend on the plan, ${total.differences} differ`);
process.exitCode = total.differences > 0 ? 1 : 0;
