import type { Knex } from 'knex';
import type { Backend, Synchronous } from './backend.js';
import { migrate } from './migrations.js';
import { serve } from './requests.js';
import { seed } from './seed.js';

/** What one process of the application does. */
export type Job =
  | { readonly kind: 'seed'; readonly members: number }
  | { readonly kind: 'serve'; readonly members: number; readonly requests: number; readonly synchronous: Synchronous }
  | { readonly kind: 'test'; readonly tests: number; readonly migrates: 'once' | 'in each test' };

const MEMBERS_PER_TEST = 3;
const REQUESTS_PER_TEST = 10;

async function withDatabase<Result>(db: Knex, work: (db: Knex) => Promise<Result>): Promise<Result> {
  try {
    return await work(db);
  } finally {
    await db.destroy();
  }
}

/** Each test has a database of its own in memory, seeds a few rows, and makes every kind of request. */
async function runTests(backend: Backend, tests: number, migratesOnce: boolean): Promise<number[]> {
  const openCopy = migratesOnce ? await backend.template(migrate) : undefined;
  const answers: number[] = [];
  for (let test = 0; test < tests; test++) {
    await withDatabase(openCopy?.() ?? backend.open(':memory:', 'full'), async (db) => {
      if (!migratesOnce) await migrate(db);
      await seed(db, MEMBERS_PER_TEST);
      answers.push(await serve(db, MEMBERS_PER_TEST, REQUESTS_PER_TEST, test));
    });
  }
  return answers;
}

/** Returns the job's answer, which must be the same on both sides. Tests do not use the file. */
export function runJob(backend: Backend, job: Job, file: string): Promise<unknown> {
  switch (job.kind) {
    case 'seed':
      return withDatabase(backend.open(file, 'full'), async (db) => {
        await migrate(db);
        await seed(db, job.members);
      });
    case 'serve':
      return withDatabase(backend.open(file, job.synchronous), (db) => serve(db, job.members, job.requests, 0));
    case 'test':
      return runTests(backend, job.tests, job.migrates === 'once');
  }
}
