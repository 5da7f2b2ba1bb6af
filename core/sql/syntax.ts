export type * from './syntax-expression.js';
export type * from './syntax-query.js';
export type * from './syntax-schema.js';
export type * from './syntax-statement.js';
