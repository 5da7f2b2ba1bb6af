import { spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { workspace } from '../cli/command.fixture.js';

const { path, write } = workspace();

const SET_UP = `import * as drizzle from '${resolve('dist/adapters/drizzle/index.js')}';
import * as kysely from '${resolve('dist/adapters/kysely/index.js')}';
import '${resolve('dist/adapters/knex/index.js')}';
import { sqliteTable } from 'drizzle-orm/sqlite-core';
import type { Knex } from 'knex';
import { sql } from 'kysely';
interface Buyer { home: { city: string }; phones: { kind: string }[] }
const t = sqliteTable('t', { buyer: drizzle.document<Buyer>() });
const buyer = sql.ref<Buyer>('buyer');
declare const knex: Knex;
`;

/** Each has one wrong step, which is the word that starts with `wrong`. */
const MISTAKES = [
  "drizzle.path(t.buyer, 'home', 'wrongA')",
  "drizzle.path(t.buyer, 'home', 'city', 'wrongB')",
  "drizzle.contains(drizzle.elements(drizzle.path(t.buyer, 'phones'), 'wrongC'), 'a')",
  "kysely.path(buyer, 'phones', 0, 'wrongD')",
  "kysely.contains(kysely.elements(kysely.path(buyer, 'phones'), 'kind', 'wrongE'), 'a')",
  "knex<{ buyer: Buyer }>('t').update({ 'buyer.home.wrongF': 'a' })",
];

test('the type error for a misspelt path names the wrong step', () => {
  write('use.mts', SET_UP + MISTAKES.join(';\n'));
  symlinkSync(resolve('node_modules'), path('node_modules'), 'junction');
  const flags = '--noEmit --strict --skipLibCheck --pretty false --module nodenext --types node'.split(' ');
  const tsc = resolve('node_modules/typescript/bin/tsc');
  const { stdout } = spawnSync(process.execPath, [tsc, ...flags, 'use.mts'], { cwd: path('.'), encoding: 'utf8' });
  const named = stdout
    .split(/^use\.mts/m)
    .slice(1)
    .map((error) => /wrong\w/.exec(error)?.[0]);
  expect(named).toEqual(MISTAKES.map((mistake) => /wrong\w/.exec(mistake)?.[0]));
});
