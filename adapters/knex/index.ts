export { SheafClient } from './client.js';
export type { SheafConnectionConfig } from './config.js';
export { contains, elements, type Operand, openTable, path } from './documents.js';
