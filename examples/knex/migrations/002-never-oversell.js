export async function up(knex) {
  await knex.schema.alterTable('products', (table) => {
    table.check('?? >= 0', ['stock'], 'in_stock');
  });
  await knex.schema.alterTable('orders', (table) => {
    table.boolean('shipped').notNullable().defaultTo(false);
    table.integer('quantity').notNullable().defaultTo(1).alter();
  });
}

export async function down(knex) {
  await knex.schema.alterTable('products', (table) => {
    table.dropChecks('in_stock');
  });
  await knex.schema.alterTable('orders', (table) => {
    table.dropColumn('shipped');
    table.integer('quantity').notNullable().alter();
  });
}
