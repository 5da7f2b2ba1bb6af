import { sql } from 'kysely';
import { elements } from 'sheafdb/kysely';

export async function up(db) {
  await db.schema
    .createTable('products')
    .addColumn('id', 'integer', (column) => column.primaryKey())
    .addColumn('name', 'text', (column) => column.notNull().unique())
    .addColumn('tags', sql`array`, (column) => column.notNull().defaultTo('[]'))
    .addColumn('stock', 'integer', (column) => column.notNull().check(sql`stock >= 0`))
    .execute();
  await db.schema.createIndex('products_by_tag').on('products').expression(elements('tags')).execute();
  await db.schema
    .createTable('orders')
    .addColumn('id', 'integer', (column) => column.primaryKey())
    .addColumn('product', 'integer', (column) => column.notNull().references('products.id'))
    .addColumn('address', sql`document`, (column) => column.notNull())
    .addColumn('shipped', 'boolean', (column) => column.notNull().defaultTo(false))
    .addColumn('placed', 'timestamp', (column) => column.notNull())
    .execute();
}

export async function down(db) {
  await db.schema.dropTable('orders').execute();
  await db.schema.dropTable('products').execute();
}
