import { sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { expect, test } from 'vitest';
import { array, boolean, document, timestamp, withGenerators } from './index.js';

test("adds generators for Sheaf's columns alone, and keeps those that are given", () => {
  const posts = sqliteTable('posts', {
    title: text(),
    meta: document(),
    tags: array(),
    draft: boolean(),
    at: timestamp('a'),
  });
  const schema = { posts, notes: sqliteTable('notes', { text: text() }), other: 1 };
  const functions = { boolean: () => 'boolean', timestamp: () => 'timestamp', json: () => 'json', default: Object };
  expect(withGenerators(schema, functions, { posts: { count: 2, columns: { draft: 'own' } } })).toEqual({
    posts: { count: 2, columns: { meta: 'json', tags: { defaultValue: [] }, draft: 'own', at: 'timestamp' } },
  });
});
