import type { Knex } from 'knex';
import { digest } from '../digest.js';
import { phrase, type Random, seeded } from '../random.js';
import { anyDates, anyTown, keyOf, seededRows, type TableName } from './seed.js';

interface Request {
  readonly trx: Knex.Transaction;
  readonly random: Random;
  /** The id of the member who is signed in. */
  readonly member: string;
  /** How many members, and so how many homes, the site was seeded with. */
  readonly members: number;
  /** The key for a row that the request adds. */
  newKey(table: TableName): string;
}

type Handler = (request: Request) => PromiseLike<unknown>;

const search: Handler = ({ trx, random, members }) =>
  trx('homes')
    .select('id', 'title', 'beds', 'nightly_cents')
    .where({ town: anyTown(random, members) })
    .where('beds', '>=', 1 + random(4))
    .orderBy(['nightly_cents', 'id'])
    .limit(20);

const showHome: Handler = async ({ trx, random, members }) => {
  const id = keyOf('homes', random(members));
  const home = await trx('homes')
    .join('members', 'members.id', 'homes.host_id')
    .where('homes.id', id)
    .first('homes.*', 'members.name as host');
  const reviews = await trx('stays')
    .join('reviews', 'reviews.stay_id', 'stays.id')
    .join('members', 'members.id', 'stays.guest_id')
    .select('members.name', 'stays.arrival', 'reviews.stars', 'reviews.body')
    .where('stays.home_id', id)
    .orderBy([{ column: 'stays.arrival', order: 'desc' }, 'stays.id'])
    .limit(10);
  return [home, reviews];
};

const listTrips: Handler = ({ trx, member }) =>
  trx('stays')
    .join('homes', 'homes.id', 'stays.home_id')
    .select('stays.id', 'stays.arrival', 'stays.status', 'homes.title', 'homes.town')
    .where('stays.guest_id', member)
    .orderBy(['stays.arrival', 'stays.id']);

const showEarnings: Handler = ({ trx, member }) =>
  trx('homes')
    .leftJoin('stays', 'stays.home_id', 'homes.id')
    .select('homes.id')
    .count({ stays: 'stays.id' })
    .sum({ cents: 'stays.total_cents' })
    .where('homes.host_id', member)
    .groupBy('homes.id')
    .orderBy('homes.id');

const book: Handler = async ({ trx, random, member, members, newKey }) => {
  const home_id = keyOf('homes', random(members));
  const { arrival, departure, nights } = anyDates(random);
  const clash = await trx('stays')
    .where({ home_id, status: 'booked' })
    .where('arrival', '<', departure)
    .where('departure', '>', arrival)
    .first('id');
  if (clash !== undefined) return 'taken';
  const home = await trx('homes').where({ id: home_id }).first('nightly_cents');
  const total_cents = nights * home.nightly_cents;
  return trx('stays')
    .insert({ id: newKey('stays'), home_id, guest_id: member, arrival, departure, total_cents })
    .returning(['id', 'status', 'total_cents']);
};

const review: Handler = async ({ trx, random, member, newKey }) => {
  const stay = await trx('stays')
    .where({ guest_id: member })
    .whereNotExists(trx('reviews').where('reviews.stay_id', trx.ref('stays.id')))
    .orderBy(['arrival', 'id'])
    .first('id');
  if (stay === undefined) return 'nothing to review';
  await trx('reviews').insert({
    id: newKey('reviews'),
    stay_id: stay.id,
    stars: 1 + random(5),
    body: phrase(random, 12),
  });
  return stay;
};

const cancel: Handler = async ({ trx, member }) => {
  const stay = await trx('stays').where({ guest_id: member, status: 'booked' }).orderBy('id').first('id');
  return stay && trx('stays').where({ id: stay.id }).update({ status: 'cancelled' });
};

/** The site's traffic repeats this cycle. */
const TRAFFIC = [search, showHome, book, listTrips, search, showHome, review, showEarnings, book, cancel];

/** Finds the session's member, and counts the request against the session, as a rate limit does. */
async function authenticate(trx: Knex.Transaction, token: string): Promise<string> {
  const session = await trx('sessions').where({ token }).first('member_id');
  await trx('sessions').where({ token }).increment('requests');
  return session.member_id;
}

/** Serves requests one after another, each in a transaction that writes. Returns a digest of all the responses. */
export async function serve(db: Knex, members: number, requests: number, randomSeed: number): Promise<number> {
  const random = seeded(randomSeed);
  const firstFreeRow = seededRows(members);
  let responses = 0;
  for (let number = 0; number < requests; number++) {
    const newKey = (table: TableName): string => keyOf(table, firstFreeRow + number);
    const response = await db.transaction(async (trx) => {
      const member = await authenticate(trx, keyOf('sessions', random(members)));
      return TRAFFIC[number % TRAFFIC.length]({ trx, random, member, members, newKey });
    });
    responses = digest([responses, response]);
  }
  return responses;
}
