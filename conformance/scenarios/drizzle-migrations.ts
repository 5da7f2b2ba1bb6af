import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { sql } from 'drizzle-orm';
import { migrate } from '../../adapters/drizzle/index.js';
import type { Driver } from '../../core/driver/index.js';
import { accounts, addAccount, cards, type DrizzleScenario, ownersIn } from './drizzle-scenario.js';

/** Migrates from a folder laid out as drizzle-kit's, whose snapshots each list `indexes`. `stamps` order them in time. */
async function migrateWith(
  db: { $client: Driver },
  migrations: string[][],
  indexes: string[] = [],
  stamps: number[] = [],
): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'sheaf-migrations-'));
  const snapshot = { tables: { accounts: { indexes: Object.fromEntries(indexes.map((name) => [name, { name }])) } } };
  mkdirSync(join(folder, 'meta'));
  const entries = migrations.map((statements, idx) => {
    writeFileSync(join(folder, `000${idx}_step.sql`), statements.join('--> statement-breakpoint\n'));
    writeFileSync(join(folder, 'meta', `000${idx}_snapshot.json`), JSON.stringify(snapshot));
    return { idx, when: 1_700_000_000_000 + (stamps[idx] ?? idx), tag: `000${idx}_step`, breakpoints: true };
  });
  writeFileSync(join(folder, 'meta', '_journal.json'), JSON.stringify({ entries }));
  await migrate(db, { migrationsFolder: folder }).finally(() => rmSync(folder, { recursive: true }));
}

/** How drizzle-kit changes the accounts table to have these columns after its key. */
function rebuild(columns: Record<string, string>): string[] {
  const definitions = Object.entries({ id: 'integer PRIMARY KEY NOT NULL', ...columns });
  const names = definitions.map(([name]) => `"${name}"`).join(', ');
  return [
    'PRAGMA foreign_keys=OFF;',
    `CREATE TABLE \`__new_accounts\` (\n${definitions.map(([name, type]) => `\t\`${name}\` ${type}`).join(',\n')}\n);\n`,
    `INSERT INTO \`__new_accounts\`(${names}) SELECT ${names} FROM \`accounts\`;`,
    'DROP TABLE `accounts`;',
    'ALTER TABLE `__new_accounts` RENAME TO `accounts`;',
    'PRAGMA foreign_keys=ON;',
  ];
}

async function dependentsIn(driver: Driver): Promise<unknown[]> {
  const { rows } = await driver.query(
    "SELECT name FROM sqlite_schema WHERE type <> 'table' AND sql NOTNULL ORDER BY 1",
  );
  return rows.map(({ name }) => name);
}

const ADD_BO = ["INSERT INTO accounts (owner) VALUES ('Bo');"];
const ADD_CY = ['-- A migration of your own.\n', "INSERT INTO accounts (owner) VALUES ('Cy') -- No semicolon."];

export const DRIZZLE_MIGRATIONS: readonly DrizzleScenario[] = [
  {
    name: 'each migration runs once, also when two runs start together',
    async run(db) {
      await Promise.all([migrateWith(db, [ADD_BO]), migrateWith(db, [ADD_BO])]);
      await migrateWith(db, [ADD_BO, ADD_CY]);
      assert.deepEqual(await ownersIn(db), ['Ada', 'Bo', 'Cy']);
      assert.equal(await db.$count(sql`__drizzle_migrations`), 2);
    },
  },
  {
    name: 'a migration that follows the applied ones runs, whatever its stamp',
    async run(db) {
      const addDi = ["INSERT INTO accounts (owner) VALUES ('Di');"];
      await migrateWith(db, [ADD_BO], [], [5]);
      await migrateWith(db, [ADD_BO, ADD_CY], [], [5, 1]);
      await migrateWith(db, [ADD_BO, ADD_CY, addDi], [], [5, 1, 5]);
      await migrateWith(db, [ADD_BO, ADD_CY, addDi], [], [5, 1, 5]);
      assert.deepEqual(await ownersIn(db), ['Ada', 'Bo', 'Cy', 'Di']);
    },
  },
  {
    name: 'a migration that was left out before an applied one is refused, until it is recorded',
    async run(db, driver) {
      await migrateWith(db, [ADD_CY], [], [5]);
      const merged = () => migrateWith(db, [ADD_BO, ADD_CY], [], [1, 5]);
      const message = await merged().then(() => '', String);
      assert.match(message, /position 0 .* has not been applied/);
      await driver.exec(message.slice(message.indexOf('INSERT')));
      await merged();
      assert.deepEqual(await ownersIn(db), ['Ada', 'Cy']);
    },
  },
  {
    name: 'a migration that was edited or stamped anew does not run again',
    async run(db) {
      await migrateWith(db, [ADD_BO]);
      await migrateWith(db, [[...ADD_BO, '-- A note.']]);
      await migrateWith(db, [ADD_BO], [], [9]);
      assert.equal(await db.$count(sql`__drizzle_migrations`), 1);
    },
  },
  {
    name: 'a failed migration undoes the whole run',
    async run(db) {
      await assert.rejects(migrateWith(db, [ADD_BO, ADD_BO]), { code: 'SQLITE_CONSTRAINT_UNIQUE' });
      assert.deepEqual(await ownersIn(db), ['Ada']);
      await migrateWith(db, [ADD_BO]);
      assert.deepEqual(await ownersIn(db), ['Ada', 'Bo']);
    },
  },
  {
    name: 'a migration may not orphan a row',
    async run(db) {
      await db.insert(cards).values({ account: 1 });
      await assert.rejects(migrateWith(db, [['DELETE FROM accounts;']]), { code: 'SQLITE_CONSTRAINT_FOREIGNKEY' });
      assert.deepEqual(await ownersIn(db), ['Ada']);
      await assert.rejects(db.insert(cards).values({ account: 99 }), { code: 'SQLITE_CONSTRAINT_FOREIGNKEY' });
    },
  },
  {
    name: 'rebuilding a parent table keeps child rows, indexes, triggers and views',
    async run(db, driver) {
      await db.insert(cards).values({ account: 1 });
      const first = [
        'CREATE INDEX by_hand ON accounts (balance);',
        'CREATE INDEX kept ON accounts (lower(owner));',
        'CREATE UNIQUE INDEX removed ON accounts (owner);',
        'CREATE VIEW owners AS SELECT owner FROM accounts;',
        'CREATE TRIGGER gift AFTER INSERT ON accounts BEGIN INSERT INTO cards (account) VALUES (new.id); END;',
      ];
      const second = [
        ...rebuild({ owner: 'text', balance: 'integer DEFAULT 0' }),
        'CREATE INDEX `kept` ON `accounts` (`lower("owner")`,`balance`);',
      ];
      await migrateWith(db, [first, second], ['kept', 'removed']);
      assert.deepEqual(await dependentsIn(driver), ['by_hand', 'gift', 'kept', 'owners']);
      await addAccount(db, 'Ada');
      assert.equal(await db.$count(cards), 2);
      await db.delete(accounts);
      assert.equal(await db.$count(cards), 0);
    },
  },
  {
    name: 'a rebuild may add a column, but stops short of losing an index or a renamed column',
    async run(db, driver) {
      await driver.exec('CREATE INDEX by_hand ON accounts (balance)');
      await assert.rejects(migrateWith(db, [rebuild({ owner: 'text' })]), /index by_hand .* drop it first/);
      await assert.rejects(migrateWith(db, [rebuild({ holder: 'text', balance: 'integer' })]), /no such column/);
      await migrateWith(db, [rebuild({ owner: 'text', tier: "text DEFAULT 'basic'", balance: 'integer' })]);
      assert.deepEqual(await db.all(sql`select * from accounts`), [
        { id: 1, owner: 'Ada', tier: 'basic', balance: 100 },
      ]);
    },
  },
  {
    name: 'a column with a computed default is added to a table that has rows',
    needs: ['extensions'],
    async run(db) {
      const start = Math.floor(Date.now() / 1000);
      const added = [
        'ALTER TABLE `accounts` ADD `opened` integer DEFAULT (unixepoch()) NOT NULL;',
        'ALTER TABLE `accounts` ADD `seen` text DEFAULT CURRENT_TIMESTAMP;',
      ];
      await migrateWith(db, [added]);
      const [{ opened, seen }] = await db.all<{ opened: number; seen: string }>(sql`select opened, seen from accounts`);
      assert.ok(opened >= start);
      assert.match(seen, /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d$/);
    },
  },
];
