import { contains } from 'sheafdb/knex';

export function productsTagged(db, tag) {
  return db('products').where(contains('tags', tag)).orderBy('name').pluck('name');
}

/** Gives the order, or null when too few are left. */
export async function placeOrder(db, name, customer, quantity = 1) {
  try {
    return await db.transaction(async (trx) => {
      const { id } = await trx('products').where({ name }).first('id');
      const [order] = await trx('orders').insert({ product: id, quantity, customer }, '*');
      await trx('products').where({ id }).decrement('stock', quantity);
      return order;
    });
  } catch (error) {
    if (error.code === 'SQLITE_CONSTRAINT_CHECK') return null;
    throw error;
  }
}

export function shipTo(db, city) {
  return db('orders').where({ 'customer.address.city': city, shipped: false }).update({ shipped: true });
}

export function salesByCity(db) {
  return db('orders')
    .join('products', 'products.id', 'orders.product')
    .select({ city: 'customer.address.city', cents: db.raw('sum(cents * quantity)') })
    .groupBy('city')
    .orderBy('city');
}
