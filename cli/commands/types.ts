import { Command } from 'commander';
import { withSnapshot } from '../connect.js';
import { withOutput } from '../output/output.js';
import { FILE_OR_URL } from '../server-address.js';
import { declareTypes } from '../typescript.js';

export const command = new Command('types')
  .description('write TypeScript interfaces for the tables, for Kysely and Knex')
  .argument('<database>', FILE_OR_URL)
  .argument('[file]', 'where to write (default: standard output)')
  .option('--knex', "also declare the tables to Knex, so that knex('users') is typed")
  .action(async (path: string, file: string | undefined, { knex = false }: { knex?: boolean }) => {
    const module = await withSnapshot(path, (snapshot) => declareTypes(snapshot, knex));
    await withOutput(file, path, (output) => output.write(module));
  });
