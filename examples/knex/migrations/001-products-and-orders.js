import { elements } from 'sheafdb/knex';

export async function up(knex) {
  await knex.schema.createTable('products', (table) => {
    table.increments();
    table.string('name').notNullable().unique();
    table.integer('cents').notNullable();
    table.integer('stock').notNullable().defaultTo(10);
    table.json('tags');
    table.index([elements('tags')]);
  });
  await knex.schema.createTable('orders', (table) => {
    table.increments();
    table.integer('product').notNullable().references('products.id').onDelete('CASCADE');
    table.integer('quantity').notNullable();
    table.json('customer');
    table.timestamp('placed').defaultTo(knex.fn.now());
    table.index('customer.address.city');
  });
}

export async function down(knex) {
  await knex.schema.dropTable('orders').dropTable('products');
}
