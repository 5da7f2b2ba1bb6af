import type { Knex } from 'knex';
import { phrase, type Random, seeded } from '../random.js';

/** Each table's rows for each member of the site. Parents come first. */
const ROWS_PER_MEMBER = { members: 1, sessions: 1, homes: 1, stays: 8, reviews: 4 };
const ROWS_PER_STATEMENT = 200;
const HOMES_PER_TOWN = 100;

export type TableName = keyof typeof ROWS_PER_MEMBER;

const TABLE_NAMES: readonly TableName[] = ['members', 'sessions', 'homes', 'stays', 'reviews'];

export function seededRows(members: number): number {
  return TABLE_NAMES.reduce((sum, table) => sum + members * ROWS_PER_MEMBER[table], 0);
}

/** The key of a table's nth row. It is shaped and scattered like a random UUID, and is the same in every process. */
export function keyOf(table: TableName, row: number): string {
  const random = seeded(row * TABLE_NAMES.length + TABLE_NAMES.indexOf(table));
  const [a, b, c, d] = [0, 0, 0, 0].map(() => (2 ** 32 + random(2 ** 32)).toString(16).slice(1));
  return [a, b.slice(0, 4), b.slice(4), c.slice(0, 4), c.slice(4) + d].join('-');
}

export function anyTown(random: Random, members: number): string {
  return `town ${random(Math.ceil(members / HOMES_PER_TOWN))}`;
}

/** Up to a week, some time in two years. */
export function anyDates(random: Random): { arrival: string; departure: string; nights: number } {
  const date = (day: number): string => new Date(Date.UTC(2025, 0, day)).toISOString().slice(0, 10);
  const first = 1 + random(730);
  const nights = 1 + random(7);
  return { arrival: date(first), departure: date(first + nights), nights };
}

function rowMakers(members: number): Record<TableName, (row: number) => object> {
  const random = seeded(members);
  return {
    members: (row) => ({
      id: keyOf('members', row),
      email: `${phrase(random, 1)}.${row}@example.com`,
      name: phrase(random, 2),
    }),
    sessions: (row) => ({ token: keyOf('sessions', row), member_id: keyOf('members', row) }),
    homes: (row) => ({
      id: keyOf('homes', row),
      host_id: keyOf('members', random(members)),
      town: anyTown(random, members),
      title: phrase(random, 3),
      description: phrase(random, 25),
      beds: 1 + random(6),
      nightly_cents: 4000 + random(30_000),
    }),
    stays(row) {
      const { arrival, departure, nights } = anyDates(random);
      return {
        id: keyOf('stays', row),
        home_id: keyOf('homes', random(members)),
        guest_id: keyOf('members', random(members)),
        arrival,
        departure,
        total_cents: nights * (4000 + random(30_000)),
      };
    },
    reviews: (row) => ({
      id: keyOf('reviews', row),
      stay_id: keyOf('stays', row),
      stars: 1 + random(5),
      body: phrase(random, 12),
    }),
  };
}

/** Fills the tables in one transaction. */
export function seed(db: Knex, members: number): Promise<void> {
  const makers = rowMakers(members);
  return db.transaction(async (trx) => {
    for (const table of TABLE_NAMES) {
      const size = members * ROWS_PER_MEMBER[table];
      for (let done = 0; done < size; done += ROWS_PER_STATEMENT) {
        const length = Math.min(ROWS_PER_STATEMENT, size - done);
        await trx(table).insert(Array.from({ length }, (_, index) => makers[table](done + index)));
      }
    }
  });
}
