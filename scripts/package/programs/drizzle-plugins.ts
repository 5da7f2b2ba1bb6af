// Seeds the pushed file with drizzle-seed, streams its rows, and validates them with drizzle-zod's schemas.
import assert from 'node:assert/strict';
import { seed } from 'drizzle-seed';
import { createSelectSchema } from 'drizzle-zod';
import { drizzle, withGenerators } from 'sheafdb/drizzle';
import * as schema from './schema.js';

const db = drizzle('app.sheaf');
await seed(db, schema, { count: 5 }).refine((f) =>
  withGenerators(schema, f, { posts: { count: 8, columns: { tags: f.loremIpsum({ arraySize: 2 }) } } }),
);

const Post = createSelectSchema(schema.posts);
let count = 0;
for await (const row of db.select().from(schema.posts).iterator()) {
  const post: { tags: string[]; draft: boolean; createdAt: Date } = Post.parse(row);
  assert.equal(row.tags.length, 2);
  assert.deepEqual(post, row);
  for (const key of ['tags', 'draft', 'createdAt'])
    assert.equal(Post.safeParse({ ...row, [key]: 'text' }).success, false);
  count++;
}
assert.equal(count, 8);

const Author = createSelectSchema(schema.authors);
const [author] = await db.select().from(schema.authors);
const profile: Record<string, unknown> | null = Author.parse(author).profile;
assert.equal(Object.getPrototypeOf(profile), Object.prototype);
assert.equal(Author.safeParse({ ...author, profile: 1n }).success, false);
await db.$client.close();
