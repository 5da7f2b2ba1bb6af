// Feeds generated and mutated input to the SQL, JSON and block decoders. Only results and SheafErrors may come out.
import { seal } from '../../dist/core/storage/encoding/checksum.js';
import { MemoryEngine } from '../../dist/core/storage/engines/memory.js';
import { Database, SheafError, seeded } from './harness.js';

const SEED_DATA = `
  CREATE TABLE t (id INTEGER PRIMARY KEY, a INT, b TEXT COLLATE NOCASE, c REAL, d BLOB, e BOOLEAN, f TIMESTAMP, ...);
  CREATE TABLE u (k TEXT PRIMARY KEY, t INTEGER REFERENCES t ON DELETE CASCADE, n CHECK (n < 99)) WITHOUT ROWID;
  CREATE INDEX by_ab ON t (a, b DESC);
  CREATE INDEX by_tag ON t (tags[*]);
  CREATE VIEW v AS SELECT a, count(*) AS n FROM t GROUP BY a;
  WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < :rows)
  INSERT INTO t (id, a, b, c, d, e, f, tags, doc)
  SELECT i, nullif(i % 5, 0), 'é' || (i % 4), i / 7.0, CAST('' || i AS BLOB), i % 2, datetime(i * 86400, 'unixepoch'),
    ARRAY[i % 3, 'x'], {big: 9007199254740993 + i, text: 'row ' || i, deep: {list: ARRAY[i, NULL, 1.5]}} FROM n;
  INSERT INTO u SELECT 'key ' || id, id, id % 9 FROM t`;

const STATEMENTS = [
  "SELECT a , b , c * 2 , doc.deep.list [ 0 ] FROM t WHERE a IN ( 1 , 2 , NULL ) AND b LIKE 'é%' ORDER BY 2 DESC LIMIT 3 OFFSET 1",
  'SELECT t.a , count ( DISTINCT u.n ) , group_concat ( k ORDER BY n ) FROM t LEFT JOIN u ON u.t = t.id GROUP BY 1 HAVING sum ( c ) > 0',
  'SELECT sum ( a ) FILTER ( WHERE e ) OVER ( PARTITION BY b ORDER BY id ROWS BETWEEN 1 PRECEDING AND CURRENT ROW ) , lag ( c , 1 ) OVER ( ) FROM t',
  'WITH w ( x ) AS ( SELECT a FROM t UNION SELECT n FROM u EXCEPT VALUES ( 3 ) ) SELECT * FROM w FULL JOIN v ON x = v.a',
  'SELECT ( SELECT max ( n ) FROM u WHERE u.t < t.id ) , EXISTS ( SELECT 1 FROM v ) , ( a , c ) < ( 1 , 2 ) FROM t NATURAL JOIN v',
  "SELECT CASE a WHEN 1 THEN { x : id , y : [ 1 , 2 ] } ELSE CAST ( d AS TEXT ) END , 'x' IN tags , 1 = ANY ( tags ) FROM t , unnest ( tags )",
  "SELECT substr ( b , 1 , 2 ) , printf ( '%5d' , a ) , strftime ( '%Y' , f , '+1 day' ) , doc ->> '$.text' , round ( c , 1 ) FROM t",
  "SELECT DISTINCT key , value FROM t , json_each ( doc , '$.deep' ) WHERE a NOT BETWEEN 1 AND 2 OR b IS NOT NULL COLLATE RTRIM",
  "INSERT INTO u ( k , t , n ) VALUES ( 'key 1' , 2 , 3 ) , ( 'z' , NULL , DEFAULT ) ON CONFLICT ( k ) DO UPDATE SET n = excluded.n + 1 RETURNING *",
  "INSERT OR REPLACE INTO t VALUES { id : 1 , a : 2 , tags : [ 'a' ] }",
  'UPDATE OR IGNORE t SET a = v.n , doc.deep.list [ 1 ] = id FROM v WHERE v.a = t.a RETURNING pk ( )',
  'UPDATE t UNSET doc.text , tags WHERE id = 2',
  'DELETE FROM t WHERE id NOT IN ( SELECT t FROM u WHERE n > 2 ) RETURNING doc',
  'CREATE TABLE x ( a INTEGER PRIMARY KEY AUTOINCREMENT , b TEXT NOT NULL DEFAULT ( 1 ) UNIQUE , c AS ( a + 1 ) STORED , d ( e TEXT , ... ) )',
  'CREATE UNIQUE INDEX y ON u ( lower ( k ) , n DESC ) WHERE n > 1',
  "CREATE TRIGGER z BEFORE UPDATE OF a ON t WHEN new.a > 1 BEGIN SELECT RAISE ( ABORT , 'no' ) ; DELETE FROM u WHERE n = old.a ; END ; UPDATE t SET a = 2",
  'ALTER TABLE u ADD COLUMN m INT DEFAULT 3 ; ALTER TABLE u RENAME COLUMN n TO o ; ALTER TABLE t DROP COLUMN c ; DROP VIEW v',
  'SAVEPOINT s ; PRAGMA table_info ( t ) ; EXPLAIN QUERY PLAN SELECT * FROM v ; ROLLBACK TO s ; RELEASE s',
].map((sql) => sql.split(' '));

const ODD_TOKENS = [
  "''",
  "'\0'",
  "'\ud800'",
  '"',
  "'",
  '/*',
  '--',
  "x'ff'",
  '-1',
  '0',
  '0.5',
  '1e999',
  '9223372036854775807',
  '-9223372036854775808',
  'NULL',
  '*',
  '.',
  '__proto__',
  'rowid',
];

const JSON_TEXTS = [
  '{"a":[1,-2.5e3,true,null,{"b":"x\\u00e9\\ud83d\\ude00\\n"}],"__proto__":{},"big":123456789012345678901}',
  "[0x1f,.5,+1,NaN,Infinity,'q',{k:1,},/* c */]",
];
const JSON_PATHS = ['$.a[4].b', '$.a[#-1]', '$."__proto__"', '$[#]'];
const JSON_USES = [
  'json(:text)',
  'json_valid(:text, 6)',
  'json_error_position(:text)',
  'json_pretty(:text)',
  'CAST(:text AS DOCUMENT)',
  'CAST(:text AS ARRAY)',
  'json_extract(:text, :path)',
  'json_set(:text, :path, 1)',
  'json_remove(:text, :path)',
  'json_patch(:text, :text)',
  '(SELECT count(fullkey) FROM json_tree(:text))',
  'json(CAST(:text AS BLOB))',
];

const READS = [
  'SELECT * FROM t',
  'SELECT doc.deep.list[2], doc.text, b, f FROM t WHERE id = 7',
  'SELECT sum(c), max(doc.big) FROM t',
  'SELECT id FROM t WHERE a = 2',
  'SELECT id FROM t WHERE 1 IN tags',
  'SELECT * FROM u ORDER BY k DESC',
  'PRAGMA integrity_check',
  'UPDATE t SET a = 9, doc.x = 1 WHERE id < 9 RETURNING id',
  'DELETE FROM u WHERE n > 1 RETURNING k',
];

function mutated(items, random, replacement) {
  const copy = [...items];
  for (let left = 1 + random(2) * random(4); left > 0; left--) {
    const at = random(copy.length);
    const kind = random(8);
    if (kind === 0) copy.splice(at, 1 + random(3));
    else if (kind === 1) copy.splice(at, 0, replacement(copy[at]));
    else if (kind === 2) copy.splice(random(copy.length), 0, ...copy.slice(at, at + random(6)));
    else copy[at] = replacement(copy[at]);
  }
  return copy;
}

function seededDatabase(rows, options) {
  return new Database(':memory:', { ...options, fileAccess: false }).exec(SEED_DATA.replace(':rows', rows));
}

function* sqlCases(random) {
  const pick = (items) => items[random(items.length)];
  const tokens = STATEMENTS.flat();
  const kindOf = (token) => (/^[a-z\d']|NULL/.test(token) ? 'operand' : /^[A-Z]/.test(token) ? 'keyword' : 'sign');
  const operands = [...tokens.filter((token) => kindOf(token) === 'operand'), ...ODD_TOKENS, ...ODD_TOKENS];
  // Most replacements keep the statement well formed, so that it gets past the parser.
  const replacement = (old) =>
    random(3) > 0 && kindOf(old) === 'operand' ? pick(operands) : pick(random(9) ? tokens : ODD_TOKENS);
  const seeded = seededDatabase(12);
  for (;;) {
    const sql = mutated(pick(STATEMENTS), random, replacement)
      .join(' ')
      .replaceAll(' [ ', random(4) ? '[' : ' [');
    const db = seeded.clone();
    yield [sql, () => db.exec(sql)];
  }
}

function* jsonCases(random) {
  const pick = (items) => items[random(items.length)];
  const character = () => pick([...'{}[]",:\\u0123456789eE.-+$#\' \0é', '\ud800']);
  const db = new Database(':memory:');
  for (;;) {
    const [text, path] = [JSON_TEXTS, JSON_PATHS].map((seeds) =>
      random(3) ? mutated(pick(seeds), random, character).join('') : pick(seeds),
    );
    const use = pick(JSON_USES);
    yield [JSON.stringify([use, text, path]), () => db.prepare(`SELECT ${use}, :text, :path`).get({ text, path })];
  }
}

/** The checksum is made good again after each change, so that the decoders themselves must cope. */
function* blockCases(random) {
  const engine = new MemoryEngine();
  seededDatabase(250, { engine });
  const whole = engine.snapshot();
  const ids = Array.from({ length: 200 }, (_, id) => id).filter((id) => id === 0 || whole.read(id));
  for (;;) {
    const id = ids[random(ids.length)];
    const bytes = Buffer.from(id === 0 ? whole.manifest : whole.read(id));
    const changes = Array.from({ length: 1 + random(3) }, () => [
      4 + random(random(2) ? bytes.length - 4 : Math.min(80, bytes.length - 4)),
      [0, 255, 128, random(16), random(256)][random(5)],
    ]);
    for (const [at, byte] of changes) bytes[at] = byte;
    const changed = seal(random(20) ? bytes : bytes.subarray(0, 5 + random(bytes.length - 5)), id);
    const snapshot = {
      ...whole,
      manifest: id === 0 ? changed : whole.manifest,
      read: (wanted) => (wanted === id ? changed : whole.read(wanted)),
    };
    const damaged = {
      snapshot: () => snapshot,
      commit: (commit) => [...commit.blocks],
      tryLock: () => true,
      unlock() {},
      close() {},
    };
    yield [
      `block ${id} with ${JSON.stringify(changes)}`,
      () => {
        const db = new Database('', { engine: damaged });
        try {
          db.exec('BEGIN');
          for (const sql of READS) db.prepare(sql).all();
          db.exec('COMMIT');
        } finally {
          db.close();
        }
      },
    ];
  }
}

function tally(cases, count) {
  const outcomes = { results: 0, errors: 0 };
  const failures = new Map();
  for (let left = count; left > 0; left--) {
    const [input, attempt] = cases.next().value;
    try {
      attempt();
      outcomes.results++;
    } catch (error) {
      if (error instanceof SheafError) outcomes.errors++;
      else failures.set(error.stack.split('\n', 3).join('\n'), input);
    }
  }
  if (failures.size > 0) throw new Error([...failures].map(([where, input]) => `${input}\n${where}`).join('\n\n'));
  return outcomes;
}

export function fuzz({ sql, json, blocks, seed }) {
  return {
    sql: tally(sqlCases(seeded(seed)), sql),
    json: tally(jsonCases(seeded(seed)), json),
    blocks: tally(blockCases(seeded(seed)), blocks),
  };
}
