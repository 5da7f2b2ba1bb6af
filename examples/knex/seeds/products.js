export async function seed(knex) {
  await knex('products')
    .insert([
      { name: 'Kettle', cents: 3500, stock: 3, tags: ['kitchen', 'electric'] },
      { name: 'Teapot', cents: 2200, tags: ['kitchen'] },
      { name: 'Lamp', cents: 4800, tags: ['electric'] },
    ])
    .onConflict('name')
    .merge();
}
