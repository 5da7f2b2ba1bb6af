// The table on which each tool's helpers for elements are tried.

export interface Line {
  sku: string;
  n: number;
  marks?: number[];
}

export interface Buyer {
  id: number;
  city?: string;
  home?: { zip?: number; street?: string };
}

export const OPEN_ORDERS = `
  CREATE TABLE orders (id INTEGER PRIMARY KEY, state TEXT DEFAULT 'new', buyer DOCUMENT, tags ARRAY<TEXT>, lines ARRAY);
  CREATE INDEX by_sku ON orders (lines[*].sku);
  INSERT INTO orders VALUES
    (1, 'open', {id: 1, city: 'Lyon', home: {zip: 1}}, ['a', 'b'], [{sku: 'a', n: 1, marks: [1, 9]}, {sku: 'b', n: 9}]),
    (2, 'open', {id: 2, city: 'Oslo'}, ['c'], [{sku: 'a', n: 7, marks: [5]}]);`;

/** Text that would change a statement, if it were not bound. */
export const AWKWARD = `it's "?" end --`;
