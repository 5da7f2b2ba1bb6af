/** Knex ships no types for its dialects. `sqlite-dialect.ts` gives them theirs. */
declare module 'knex/lib/*';
