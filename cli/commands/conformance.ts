import { Command, Option } from 'commander';
import type { AdapterName, BackendName } from '../../conformance/index.js';

const BACKENDS: readonly BackendName[] = ['memory', 'lmdb', 'remote'];
const ADAPTERS: readonly AdapterName[] = ['driver', 'knex', 'kysely', 'drizzle'];

export const command = new Command('conformance')
  .description('run the conformance suite, or your own SQL test files, on every back end and adapter')
  .argument('[files...]', 'annotated SQL or sqllogictest files, or folders of them')
  .addOption(new Option('--backend <name>', 'run only on this back end').choices(BACKENDS))
  .addOption(new Option('--adapter <name>', 'run only through this way in').choices(ADAPTERS))
  .action(async (files: string[], { backend, adapter }: { backend?: BackendName; adapter?: AdapterName }) => {
    const { runConformance } = await import('../../conformance/index.js');
    const hasPassed = await runConformance({ files, backends: backend && [backend], adapters: adapter && [adapter] });
    if (!hasPassed) process.exitCode = 1;
  });
