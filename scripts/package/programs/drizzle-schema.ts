import { sql } from 'drizzle-orm';
import { check, index, integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { array, boolean, document, elements, path, timestamp } from 'sheafdb/drizzle';

export const authors = sqliteTable(
  'authors',
  { id: integer().primaryKey(), name: text().notNull(), profile: document<{ city: string }>() },
  (table) => [index('by_city').on(path(table.profile, 'city'), table.name)],
);

export const posts = sqliteTable(
  'posts',
  {
    id: integer().primaryKey(),
    authorId: integer()
      .notNull()
      .references(() => authors.id, { onDelete: 'cascade' }),
    title: text().notNull(),
    tags: array<string>().notNull().default([]),
    draft: boolean().notNull().default(true),
    createdAt: timestamp('created_at').notNull().default(sql`CURRENT_TIMESTAMP`),
  },
  (table) => [index('by_tag').on(elements(table.tags)), check('has_title', sql`${table.title} <> ''`)],
);
