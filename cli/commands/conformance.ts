import { Command } from 'commander';

export const command = new Command('conformance')
  .description('run the conformance suite, or your own SQL test files, on every back end and adapter')
  .argument('[files...]', 'annotated SQL or sqllogictest files, or folders of them')
  .action(async (files: string[]) => {
    const { runConformance } = await import('../../conformance/index.js');
    if (!(await runConformance({ files }))) process.exitCode = 1;
  });
