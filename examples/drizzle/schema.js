import { relations, sql } from 'drizzle-orm';
import { check, index, integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { array, boolean, document, elements, path, timestamp } from 'sheafdb/drizzle';

export const authors = sqliteTable(
  'authors',
  {
    id: integer().primaryKey(),
    name: text().notNull().unique(),
    profile: document(),
  },
  (table) => [index('authors_by_city').on(path(table.profile, 'city'))],
);

export const posts = sqliteTable(
  'posts',
  {
    id: integer().primaryKey(),
    authorId: integer()
      .notNull()
      .references(() => authors.id, { onDelete: 'cascade' }),
    title: text().notNull(),
    tags: array().notNull().default([]),
    draft: boolean().notNull().default(true),
    createdAt: timestamp().notNull().default(sql`CURRENT_TIMESTAMP`),
  },
  (table) => [index('posts_by_tag').on(elements(table.tags)), check('has_title', sql`${table.title} <> ''`)],
);

export const authorRelations = relations(authors, ({ many }) => ({ posts: many(posts) }));

export const postRelations = relations(posts, ({ one }) => ({
  author: one(authors, { fields: [posts.authorId], references: [authors.id] }),
}));
