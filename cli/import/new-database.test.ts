import { appendFileSync, readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { workspace } from '../command.fixture.js';
import { createWhole } from './new-database.js';

const { path, folder } = workspace();

test('a file that another process creates meanwhile is kept, and filled in its turn', async () => {
  await createWhole(path('shared'), async (given) => {
    if (given !== path('shared')) appendFileSync(path('shared'), 'theirs,');
    appendFileSync(given, 'ours');
  });
  expect([readdirSync(folder), readFileSync(path('shared'), 'utf8')]).toEqual([['shared'], 'theirs,ours']);
});
