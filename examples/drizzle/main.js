// A blog on Drizzle. Its migration was written by `drizzle-kit generate`, from schema.js.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { and, eq, not, sql } from 'drizzle-orm';
import { contains, drizzle, migrate, path } from 'sheafdb/drizzle';
import * as schema from './schema.js';

const { authors, posts } = schema;
const folder = mkdtempSync(join(tmpdir(), 'sheaf-blog-'));
const db = drizzle(join(folder, 'blog.sheaf'), { schema, casing: 'snake_case' });

/** Adds an author with their posts: all of it, or nothing. */
function enrol(author, written) {
  return db.transaction(async (tx) => {
    const [{ id }] = await tx.insert(authors).values(author).returning({ id: authors.id });
    await tx.insert(posts).values(written.map((post) => ({ ...post, authorId: id })));
  });
}

try {
  await migrate(db, { migrationsFolder: fileURLToPath(new URL('migrations', import.meta.url)) });

  const joined = new Date('2024-03-01T09:30:00Z');
  await enrol({ name: 'Ada', profile: { city: 'Lyon', joined } }, [
    { title: 'Reading a query plan', tags: ['sql', 'speed'], draft: false },
    { title: 'Notes on indexes', tags: ['sql'] },
  ]);
  await enrol({ name: 'Bo', profile: { city: 'Oslo' } }, [{ title: 'Rye bread', tags: ['food'], draft: false }]);
  await assert.rejects(enrol({ name: 'Cy' }, [{ title: '' }]), { code: 'SQLITE_CONSTRAINT_CHECK' });
  assert.equal(await db.$count(authors), 2);

  const published = db
    .select({ title: posts.title, author: authors.name })
    .from(posts)
    .innerJoin(authors, eq(authors.id, posts.authorId))
    .where(and(contains(posts.tags, sql.placeholder('tag')), not(posts.draft)))
    .prepare();
  assert.deepEqual(await published.all({ tag: 'sql' }), [{ title: 'Reading a query plan', author: 'Ada' }]);

  const local = await db.query.authors.findFirst({
    where: eq(path(authors.profile, 'city'), 'Lyon'),
    with: { posts: { columns: { title: true, draft: true, createdAt: true }, orderBy: posts.id } },
  });
  assert.deepEqual(local.profile, { city: 'Lyon', joined });
  assert.deepEqual(
    local.posts.map(({ draft, createdAt }) => [draft, createdAt instanceof Date]),
    [
      [false, true],
      [true, true],
    ],
  );
  console.dir(local, { depth: null });
} finally {
  await db.$client.close();
  rmSync(folder, { recursive: true });
}
