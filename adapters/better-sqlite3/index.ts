export { SheafError as SqliteError } from '../../core/index.js';
// `require` gives the constructor itself, which has `SqliteError` as a property.
export { Database as default, Database as 'module.exports' } from './database.js';
