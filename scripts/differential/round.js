import Sqlite from 'better-sqlite3';
import { Database } from '../../dist/core/index.js';
import { Queries } from './queries.js';
import { Random } from './random.js';
import { generateSchema } from './schemas.js';
import { Subject } from './subject.js';
import { generateWrite, insertRows } from './writes.js';

const STATEMENTS = 40;
const TABLES = ['t0', 't1', 't2', 'log'];

/** The statements of a round. `indexOnly` ones run on the indexed databases alone; `writes` may change the tables. */
export function generateRound(seed) {
  const random = new Random(seed);
  const { tables, definitions, indexes } = generateSchema(random);
  const queries = new Queries(random, tables);
  const writeShare = random.pick([15, 40, 85]);
  const rows = tables.flatMap((table) => random.several(2, 4, () => insertRows(random, table)));
  return [
    ...[...definitions, queries.createView('v')].map((sql) => ({ sql })),
    ...indexes.map((sql) => ({ sql, indexOnly: true })),
    ...rows.map((sql, n) => ({ sql, writes: n === rows.length - 1 })),
    ...random.several(STATEMENTS, STATEMENTS, () =>
      random.chance(writeShare) ? { ...generateWrite(random, tables, queries), writes: true } : queries.statement(),
    ),
    { sql: 'PRAGMA integrity_check' },
  ];
}

/**
 * Runs statements on Sheaf and SQLite, each with and without indexes, and stops at the first difference.
 *
 * The two SQLite databases scan in opposite directions. When they disagree, the answer depends on the plan, so it
 * is no evidence: a query is skipped, and a write ends the round.
 */
export function compare(statements, open = () => new Database(':memory:', { types: 'sqlite' })) {
  const oracle = new Subject('SQLite', new Sqlite(':memory:'));
  const witness = new Subject('SQLite with indexes', new Sqlite(':memory:'));
  const plain = new Subject('Sheaf', open());
  const indexed = new Subject('Sheaf with indexes', open());
  oracle.outcome({ sql: 'PRAGMA automatic_index = OFF' });
  witness.outcome({ sql: 'PRAGMA reverse_unordered_selects = ON' });
  const tally = { compared: 0, skipped: 0 };
  try {
    for (const [position, statement] of statements.entries()) {
      const observe = (subject) =>
        subject.outcome(statement) + (statement.writes ? `\n${subject.contents(TABLES)}` : '');
      const expected = observe(witness);
      if (!statement.indexOnly && observe(oracle) !== expected) {
        tally.skipped++;
        if (statement.writes) break;
        continue;
      }
      for (const subject of statement.indexOnly ? [indexed] : [plain, indexed]) {
        const actual = observe(subject);
        if (actual !== expected) return { ...tally, difference: { position, subject: subject.name, expected, actual } };
      }
      tally.compared++;
    }
    return tally;
  } finally {
    for (const subject of [oracle, witness, plain, indexed]) subject.close();
  }
}
