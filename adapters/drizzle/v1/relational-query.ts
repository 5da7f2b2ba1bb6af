/**
 * Drizzle nests related rows as JSON text, which holds no date and no blob inside a document. It writes each relation as
 *
 *     (select json_group_array(json_object('id', "id", 'at', "at")) as "r" from (select … ) as "t") as "posts"
 *     └──────────────────────── one chunk ────────────────────────┘
 *
 * That chunk is replaced by one that builds arrays: `(select coalesce(array_agg(array["id", "at"]), array[])`.
 */
import { type BuildRelationalQueryResult, is, SQL, type SQLChunk, StringChunk, sql } from 'drizzle-orm';
import { arrayOfRows, rowOf } from '../nesting.js';

export type Selection = BuildRelationalQueryResult['selection'];

const AFTER_RELATION = ' as "r" from (';

export function nestedAsArrays({ sql: query, selection }: BuildRelationalQueryResult): BuildRelationalQueryResult {
  const openings = relationOpenings(selection);
  const chunks = [...query.queryChunks];
  const places = [...chunks.keys()].filter((place) => hasText(chunks[place + 1], AFTER_RELATION));
  if (places.length !== openings.length) throw new TypeError('this version of Drizzle is not supported');
  for (const [index, place] of places.entries()) chunks[place] = openings[index];
  return { sql: new SQL(chunks), selection };
}

/** In the order of the statement's text: each relation comes before those inside it. */
function relationOpenings(selection: Selection): SQL[] {
  return selection.flatMap(({ selection: nested, isArray }) => {
    if (nested === undefined) return [];
    const row = rowOf(nested.map(({ key }) => sql.identifier(key)));
    return [sql`(select ${isArray ? arrayOfRows(row) : row}`, ...relationOpenings(nested)];
  });
}

function hasText(chunk: SQLChunk, text: string): boolean {
  return is(chunk, StringChunk) && chunk.value === text;
}
