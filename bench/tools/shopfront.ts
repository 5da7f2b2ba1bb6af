import { scatteredKey } from '../random.js';

/** What a customer orders: one of each product. */
export interface Basket {
  readonly customer: number;
  readonly products: number[];
}

/** A small application over the shop. Each tool has one version of it, which runs on both databases. */
export interface Shopfront {
  /** One line, by its key. */
  line(id: number): unknown;
  /** The hundred lines after a key. */
  page(after: number): unknown;
  /** A customer's orders, each with its lines inside. */
  history(customer: number): unknown;
  /**
   * One transaction of five statements: it reads the customer, reads the products, inserts an order, inserts its lines and
   * adds them up.
   */
  checkOut(basket: Basket): unknown;
  execute(sql: string): unknown;
  close(): unknown;
}

export interface Order {
  readonly id: number;
  readonly customer_id: number;
  readonly placed: string;
  readonly status: string;
}

export interface Line {
  readonly id: number;
  readonly reference: string;
  readonly order_id: number;
  readonly product_id: number;
  readonly quantity: number;
  readonly price: number;
  readonly note: string | null;
}

export interface Product {
  readonly id: number;
  readonly cost: number;
}

export const PAGE = 100;

export function newOrder(customer: number): Omit<Order, 'id'> {
  return { customer_id: customer, placed: '2025-01-01', status: 'open' };
}

export function newLines(order: number, products: readonly Product[]): Omit<Line, 'id' | 'note'>[] {
  const inOrder = products.toSorted((a, b) => a.id - b.id);
  return inOrder.map(({ id, cost }, index) => ({
    reference: scatteredKey(order * 4 + index),
    order_id: order,
    product_id: id,
    quantity: 1,
    price: cost * 2,
  }));
}
