// `require` gives the constructor itself, which has `SqliteError` as a property.
export { Database as default, Database as 'module.exports', SqliteError } from './constructors.js';
